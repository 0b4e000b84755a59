import { deleteInBatches, type Tx, whereIn } from '../../../platform/db/index.ts'
import { ERASED_AT_ONCE, eraseThread, expirePages, lockThreads, THREADS_AT_ONCE } from '../../comments/index.ts'
import type { Context, ForumWork } from '../context.ts'

const DISCUSSIONS_AT_ONCE = 20

type Refresh = ForumWork['group.refresh']

const threadsIn = (tx: Tx, groupId: string) =>
  tx.selectFrom('mh_discussions').select('thread_id').where('group_id', '=', Number(groupId))

const idsOf = (rows: { thread_id: number }[]): number[] => rows.map((row) => row.thread_id)

/** Ends the cached pages of some of a group's discussions. */
export async function refreshSomeOfGroup(
  context: Context,
  tx: Tx,
  groupId: string,
  { after }: Refresh,
): Promise<Refresh | undefined> {
  const next = threadsIn(tx, groupId).where('thread_id', '>', after).orderBy('thread_id').limit(THREADS_AT_ONCE)
  const threadIds = idsOf(await next.execute())
  await expirePages(context, tx, threadIds)
  const last = threadIds[THREADS_AT_ONCE - 1]
  return last ? { after: last } : undefined
}

/** Erases some of a group's discussions, and the group once it has none. Meanwhile `notErased` hides it. */
export async function eraseSomeOfGroup(context: Context, tx: Tx, groupId: string): Promise<object | undefined> {
  const some = idsOf(await threadsIn(tx, groupId).limit(DISCUSSIONS_AT_ONCE).execute())
  await lockThreads(context, tx, some)
  // Read again: one may have been moved to another group before it was locked.
  const locked = threadsIn(tx, groupId).innerJoin('mh_threads', 'mh_threads.id', 'thread_id').select('comment_count')
  let room = ERASED_AT_ONCE
  for (const { thread_id, comment_count } of await locked.where(whereIn('thread_id', some)).execute()) {
    if (room <= 0) break
    // A long one goes on as work of its own.
    await eraseThread(context, tx, thread_id)
    room -= comment_count
  }
  if (await threadsIn(tx, groupId).limit(1).executeTakeFirst()) return {}
  // These would go with the group's row, but all in one statement.
  for (const table of ['mh_group_members', 'mh_group_subscriptions'] as const)
    await deleteInBatches(context.db, table, (row) => row('group_id', '=', Number(groupId)), tx)
  await tx.deleteFrom('mh_groups').where('id', '=', Number(groupId)).execute()
  return undefined
}
