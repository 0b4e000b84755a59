import { type Sql, type Tx, unindexedNumber, whereIn } from '../../../platform/db/index.ts'
import type { Person } from '../../../platform/viewer/index.ts'
import type { PeopleEvents } from '../../people/context.ts'
import { anonymiseComments, ERASED_AT_ONCE, eraseComments } from '../changing/erase.ts'
import { countVotes } from '../changing/flags.ts'
import type { CommentWork, Context } from '../context.ts'
import { expirePages, lockThreads, THREADS_AT_ONCE, touchThreads } from '../threads/lock.ts'

const GUEST_COMMENTS_AT_ONCE = 500

type Refresh = CommentWork['writer.refresh']
type Forget = CommentWork['writer.forget']

/** What a person wrote as a guest is theirs too, but only once they have confirmed the address. */
export const provenEmail = ({ email, emailVerified }: Person): string | null => (emailVerified && email) || null

export function guestCommentsOf(sql: Sql, email: string) {
  return sql.selectFrom('mh_comments').where('author_email', '=', email).where('author_id', 'is', null)
}

const commentsOf = (tx: Tx, personId: string) => tx.selectFrom('mh_comments').where('author_id', '=', personId)
const idsOf = (rows: { id: number }[]): number[] => rows.map(({ id }) => id)
const threadIdsOf = (rows: { thread_id: number }[]): number[] => rows.map((row) => row.thread_id)

async function threadsAfter(tx: Tx, personId: string, after: number): Promise<number[]> {
  const threads = commentsOf(tx, personId).select('thread_id').distinct().where('thread_id', '>', after)
  return threadIdsOf(await threads.orderBy('thread_id').limit(THREADS_AT_ONCE).execute())
}

/** Ends the cached pages of every thread that shows this person's name, picture or badge. */
export function refreshThreadsOfWriter(context: Context, tx: Tx, { person }: { person: Person }): Promise<void> {
  return context.longWork.start(tx, 'writer.refresh', person.id, { after: 0 })
}

export async function refreshSomeOfWriter(
  context: Context,
  tx: Tx,
  personId: string,
  { after }: Refresh,
): Promise<Refresh | undefined> {
  const threadIds = await threadsAfter(tx, personId, after)
  await expirePages(context, tx, threadIds)
  const last = threadIds[THREADS_AT_ONCE - 1]
  return last ? { after: last } : undefined
}

/** Until the work is done, reading/deleted-writers.ts shows the comments as they will be. */
export async function forgetWriter(context: Context, tx: Tx, event: PeopleEvents['person.deleted']): Promise<void> {
  const { person, comments: fate } = event
  const email = provenEmail(person)
  const latest = await tx.selectFrom('mh_comments').select('id').orderBy('id', 'desc').limit(1).executeTakeFirst()
  const asGuest = email ? { email, lastId: latest?.id ?? 0 } : undefined
  await context.longWork.start(tx, 'writer.forget', person.id, { fate, asGuest, after: 0 })
}

async function someAsGuest(tx: Tx, { asGuest }: Forget): Promise<{ id: number; thread_id: number }[]> {
  if (!asGuest) return []
  const earlier = guestCommentsOf(tx, asGuest.email).where(unindexedNumber('id'), '<=', asGuest.lastId)
  return earlier.select(['id', 'thread_id']).limit(GUEST_COMMENTS_AT_ONCE).execute()
}

function someFlags(tx: Tx, personId: string) {
  const own = tx.selectFrom('mh_flags').innerJoin('mh_comments', 'id', 'comment_id').where('person_id', '=', personId)
  return own.select(['id', 'thread_id']).orderBy('comment_id').limit(ERASED_AT_ONCE).execute()
}

/** Latest first, so that a comment answered only by its own writer leaves no placeholder. */
function someComments(tx: Tx, personId: string) {
  const own = commentsOf(tx, personId).select(['id', 'thread_id'])
  return own.orderBy('thread_id', 'desc').orderBy('id', 'desc').limit(ERASED_AT_ONCE).execute()
}

async function withdrawFlags(tx: Tx, personId: string, commentIds: number[]): Promise<void> {
  const own = tx.deleteFrom('mh_flags').where('person_id', '=', personId).where(whereIn('comment_id', commentIds))
  const rows = await own.returning(['comment_id as id', 'flag']).execute()
  for (const vote of ['like', 'dislike'])
    await countVotes(tx, idsOf(rows.filter(({ flag }) => flag === vote)), vote, -1)
}

/**
 * A step of `forgetWriter`. Cached pages are ended first, which is quick, and what the person wrote as a guest is put
 * under their id. Then their flags and comments go.
 */
export async function forgetSomeOfWriter(
  context: Context,
  tx: Tx,
  personId: string,
  state: Forget,
): Promise<Forget | undefined> {
  const { fate, after } = state
  const asGuest = await someAsGuest(tx, state)
  const cached = after === undefined ? [] : await threadsAfter(tx, personId, after)
  const flags = await someFlags(tx, personId)
  const next = await someComments(tx, personId)
  await lockThreads(context, tx, [...cached, ...threadIdsOf([...asGuest, ...flags, ...next])])

  await expirePages(context, tx, [...cached, ...threadIdsOf(asGuest)])
  if (asGuest.length > 0)
    await tx
      .updateTable('mh_comments')
      .set({ author_id: personId })
      .where(whereIn('id', idsOf(asGuest)))
      .execute()
  const rest: Forget = {
    fate,
    asGuest: asGuest.length === GUEST_COMMENTS_AT_ONCE ? state.asGuest : undefined,
    after: cached[THREADS_AT_ONCE - 1],
  }
  if (rest.asGuest || rest.after) return rest

  // Read again, now that their threads are locked.
  const comments = await someComments(tx, personId)
  await touchThreads(context, tx, threadIdsOf([...flags, ...comments]))
  if (flags.length > 0) await withdrawFlags(tx, personId, idsOf(flags))
  if (comments.length > 0)
    await (fate === 'erase' ? eraseComments(context, tx, idsOf(comments)) : anonymiseComments(tx, idsOf(comments)))
  return flags.length === ERASED_AT_ONCE || comments.length === ERASED_AT_ONCE ? rest : undefined
}
