import type { Tx } from '../../../platform/db/index.ts'
import { cleanLine } from '../../../platform/markup/index.ts'
import { requirePerson, type Viewer, viewerAt } from '../../../platform/viewer/index.ts'
import { peopleById } from '../../people/index.ts'
import type { Context } from '../context.ts'
import { invalid, noSuchComment, refuse } from '../errors.ts'
import type { CommentEvent } from '../events.ts'
import { findComment } from '../reading/find-comment.ts'
import { BUILT_IN_FLAGS } from '../settings.ts'
import type { Thread } from '../threads/thread.ts'
import { lockComment } from './status.ts'

export const MAX_NOTE_LENGTH = 500
const MAX_VOTERS_SHOWN = 100
const OPPOSITE = new Map([
  ['like', 'dislike'],
  ['dislike', 'like'],
])

const turnedOff = (): Error => refuse('flag_not_allowed', 'That is turned off for this conversation.')

function checkAllowed(context: Context, { rules }: Thread, flag: string): void {
  const known = [...BUILT_IN_FLAGS, ...context.settings.comments.flags]
  if (!known.includes(flag)) throw invalid('flag', 'unknown_flag', `The flag must be one of ${known.join(', ')}.`)
  if (OPPOSITE.has(flag) ? !rules.allowFeedback : flag === 'report' && !rules.allowFlagging) throw turnedOff()
}

/** Counts are raised and lowered, never recounted, since an import may bring votes that have no voters. */
export async function countVotes(tx: Tx, ids: number[], flag: string, by: number): Promise<void> {
  if (!OPPOSITE.has(flag) || ids.length === 0) return
  const [column, rank] = flag === 'like' ? (['likes', -by] as const) : (['dislikes', by] as const)
  await tx
    .updateTable('mh_comments')
    .set((row) => ({ [column]: row(column, '+', by), top_rank: row('top_rank', '+', rank) }))
    .where('id', 'in', ids)
    .execute()
}

async function lower(tx: Tx, id: number, flag: string, personId: string): Promise<void> {
  const flags = tx.deleteFrom('mh_flags').where('comment_id', '=', id).where('flag', '=', flag)
  if (await flags.where('person_id', '=', personId).returning('flag').executeTakeFirst())
    await countVotes(tx, [id], flag, -1)
}

/** Raises or withdraws one of the viewer's flags. A like and a dislike exclude each other. Doing it twice is doing it once. */
export async function setFlag(
  context: Context,
  viewer: Viewer,
  id: number,
  flag: string,
  { raised = true, note }: { raised?: boolean; note?: string } = {},
): Promise<CommentEvent & { created: boolean }> {
  const { thread } = await findComment(context, id, viewer)
  const person = requirePerson(viewerAt(viewer, thread.site))
  checkAllowed(context, thread, flag)
  await context.limits.spend('flag', person.id)

  return context.db.write(async (tx) => {
    const { comment } = await lockComment(context, tx, thread.id, id)
    if (comment.status !== 'published') throw noSuchComment()
    const lowered = raised ? OPPOSITE.get(flag) : flag
    if (lowered) await lower(tx, id, lowered, person.id)
    const row = { comment_id: id, flag, person_id: person.id, note: note && cleanLine(note, MAX_NOTE_LENGTH) }
    const insert = tx
      .insertInto('mh_flags')
      .values({ ...row, created_at: Date.now() })
      .onConflict((conflict) => conflict.doNothing())
    const created = raised && (await insert.returning('flag').executeTakeFirst()) !== undefined
    if (created) await countVotes(tx, [id], flag, 1)
    await context.comments.store.using(tx).refresh(comment)
    if (raised) await context.events.record(tx, 'comment.flagged', { comment, thread, flag, person, created })
    return { comment, thread, created }
  })
}

type Voters = Record<'likes' | 'dislikes', string[]>

/** The names of those who voted, latest first, where the thread shows them. */
export async function votersOf(context: Context, viewer: Viewer, id: number): Promise<Voters> {
  const { rules } = (await findComment(context, id, viewer)).thread
  if (!rules.allowFeedback || !rules.showFeedback) throw turnedOff()
  const { sql } = context.db
  async function names(flag: string): Promise<string[]> {
    const flags = sql.selectFrom('mh_flags').select('person_id').where('comment_id', '=', id).where('flag', '=', flag)
    const rows = await flags.orderBy('created_at', 'desc').limit(MAX_VOTERS_SHOWN).execute()
    const ids = rows.map((row) => row.person_id)
    const people = await peopleById(sql, ids)
    return ids.flatMap((personId) => people.get(personId)?.name ?? [])
  }
  return { likes: await names('like'), dislikes: await names('dislike') }
}
