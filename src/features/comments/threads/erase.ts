import { type Tx, whereIn } from '../../../platform/db/index.ts'
import { ERASED_AT_ONCE } from '../changing/erase.ts'
import { Comment } from '../comment.ts'
import type { Context } from '../context.ts'
import { lockThreads } from './lock.ts'
import { refuseIfMerging } from './merge.ts'
import { touchThread } from './store.ts'

/** A step of `eraseThread`. It keeps no count right, since nobody sees the thread any more. */
export async function eraseSomeOfThread(context: Context, tx: Tx, subject: string): Promise<object | undefined> {
  const id = Number(subject)
  await lockThreads(context, tx, [id])
  const some = tx.selectFrom('mh_comments').select('id').limit(ERASED_AT_ONCE)
  const roots = await some.where('thread_id', '=', id).where('root_id', 'is', null).orderBy('path').execute()
  const rootIds = roots.map((root) => root.id)
  // Backwards, so that no comment goes before its replies.
  const replies = some.where(whereIn('root_id', rootIds)).orderBy('root_id', 'desc').orderBy('path', 'desc')
  const commentIds = [...(await replies.execute()).map((reply) => reply.id), ...rootIds].slice(0, ERASED_AT_ONCE)
  if (commentIds.length > 0) {
    await context.events.record(tx, 'comment.erasing', { commentIds })
    await context.comments.store.using(tx).query(Comment).where('id', 'in', commentIds).delete()
  }
  if (commentIds.length === ERASED_AT_ONCE) return {}
  await tx.deleteFrom('mh_threads').where('id', '=', id).execute()
  return undefined
}

/** Deletes a thread with all its comments, for good. It is hidden at once, and its page starts afresh. */
export async function eraseThread(context: Context, tx: Tx, id: number): Promise<void> {
  await touchThread(context, tx, id)
  await refuseIfMerging(tx, [id])
  await context.events.record(tx, 'thread.erasing', { id })
  await tx.deleteFrom('mh_thread_names').where('thread_id', '=', id).execute()
  await tx.updateTable('mh_threads').set({ comment_count: 0 }).where('id', '=', id).execute()
  await context.longWork.start(tx, 'thread.erase', id, {})
}

/** For a direct call, which answers only when all is gone. */
export async function eraseThreadToEnd(context: Context, id: number): Promise<void> {
  await context.longWork.finish({ kind: 'thread.merge' })
  await context.db.write((tx) => eraseThread(context, tx, id))
  await context.longWork.finish({ kind: 'thread.erase', subject: id })
}
