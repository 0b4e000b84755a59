import { sql } from 'kysely'
import { type Sql, type Tx, whereIn } from '../../../platform/db/index.ts'
import { MoothallError } from '../../../platform/errors/index.ts'
import { unfinished } from '../../../platform/jobs/index.ts'
import type { CommentWork, Context } from '../context.ts'
import { invalid, noSuchThread } from '../errors.ts'
import { threadRow } from './edit.ts'
import { lockThreads, touchThreads } from './lock.ts'
import { addNames, formerIdName } from './names.ts'
import { touchThread } from './store.ts'
import type { ThreadRow } from './thread.ts'

const MOVED_AT_ONCE = 500

type Merge = CommentWork['thread.merge']

/** The threads on either side of an unfinished merge. A comment and its parent may then be in different ones. */
export async function threadsInMerges(db: Sql): Promise<Set<number>> {
  const merges = await unfinished<Merge>(db, 'thread.merge')
  return new Set([...merges].flatMap(([fromId, { intoId }]) => [Number(fromId), intoId]))
}

/** The caller has locked the threads. */
export async function refuseIfMerging(tx: Tx, ids: readonly number[]): Promise<void> {
  const merging = await threadsInMerges(tx)
  if (!ids.some((id) => merging.has(id))) return
  const message = 'An earlier merge is still moving these comments. Try again in a moment.'
  throw new MoothallError('merge_unfinished', message, { status: 409 })
}

/** Does all but move the comments: from here on, both threads' names lead to the second. */
async function joinThreads(context: Context, tx: Tx, fromId: number, intoId: number): Promise<Merge> {
  if (fromId === intoId) throw invalid('into', 'cannot_merge', 'A thread cannot be merged into itself.')
  await lockThreads(context, tx, [fromId, intoId])
  await refuseIfMerging(tx, [fromId, intoId])
  const erasing = await unfinished(tx, 'thread.erase')
  if (erasing.has(String(fromId)) || erasing.has(String(intoId))) throw noSuchThread()
  for (const id of [fromId, intoId]) await touchThread(context, tx, id)
  await context.events.record(tx, 'thread.merging', { fromId, intoId })

  const [from, into] = [await threadRow(tx, fromId), await threadRow(tx, intoId)]
  const merged = { closed: into.closed || from.closed, version: into.version + from.version }
  await tx.updateTable('mh_threads').set(merged).where('id', '=', intoId).execute()
  const names = await tx.deleteFrom('mh_thread_names').where('thread_id', '=', fromId).returning('name').execute()
  await addNames(tx, into.site, intoId, [...names.map(({ name }) => name), formerIdName(fromId)])
  // Live updates and unread marks go by version, so the moved comments are numbered on from the other thread's.
  return { intoId, versionOffset: into.version }
}

async function moveComments(tx: Tx, ids: number[], from: ThreadRow, into: ThreadRow, offset: number): Promise<void> {
  const moving = tx.updateTable('mh_comments').where(whereIn('id', ids))
  const sameOrigin = tx
    .selectFrom('mh_comments as other')
    .select('other.id')
    .where('other.origin_key', '=', sql.ref<string>('mh_comments.origin_key'))
    .where('other.thread_id', '=', into.id)
  await moving
    .set({
      thread_id: into.id,
      site: into.site === from.site ? undefined : into.site,
      origin_key: sql`case when exists ${sameOrigin} then null else origin_key end`,
      published_version: sql`case when published_version > 0 then published_version + ${offset} else published_version end`,
    })
    .execute()
}

/** A step of a merge. The latest comments go first, so that a reply is there by the time that its parent is shown. */
export async function mergeSome(context: Context, tx: Tx, subject: string, merge: Merge): Promise<Merge | undefined> {
  const [fromId, { intoId, versionOffset }] = [Number(subject), merge]
  await touchThreads(context, tx, [fromId, intoId])
  const [from, into] = [await threadRow(tx, fromId), await threadRow(tx, intoId)]
  const rows = await tx
    .selectFrom('mh_comments')
    .select(['id', 'status', 'published_version'])
    .where('thread_id', '=', fromId)
    .orderBy('published_version', 'desc')
    .limit(MOVED_AT_ONCE)
    .execute()
  const ids = rows.map(({ id }) => id)
  await moveComments(tx, ids, from, into, versionOffset)

  const published = rows.filter(({ status }) => status === 'published').length
  const change = (id: number) => tx.updateTable('mh_threads').where('id', '=', id)
  await change(intoId)
    .set({
      comment_count: into.comment_count + published,
      pinned_comment_id: into.pinned_comment_id ?? ids.find((id) => id === from.pinned_comment_id),
      // A comment that was published in the old thread since the merge began is beyond the versions set aside.
      version: Math.max(into.version, ...rows.map((row) => (row.published_version ?? 0) + versionOffset)),
    })
    .execute()
  if (rows.length === MOVED_AT_ONCE) {
    await change(fromId)
      .set({ comment_count: from.comment_count - published })
      .execute()
    return merge
  }
  await tx.deleteFrom('mh_threads').where('id', '=', fromId).execute()
  await context.events.record(tx, 'thread.merged', { intoId })
  return undefined
}

/**
 * Moves one thread's comments and names into another, which is then closed if either was, and takes the pin if it
 * has none. Paths start with the date, so the comments fall into order. Those of a long thread follow in steps.
 */
export async function startMerge(context: Context, tx: Tx, fromId: number, intoId: number): Promise<void> {
  await context.longWork.start(tx, 'thread.merge', fromId, await joinThreads(context, tx, fromId, intoId))
}

/** The same with every step in `tx`, for a caller that goes on to work on the moved comments. */
export async function mergeThreads(context: Context, tx: Tx, fromId: number, intoId: number): Promise<void> {
  const merge = await joinThreads(context, tx, fromId, intoId)
  while (await mergeSome(context, tx, String(fromId), merge));
}
