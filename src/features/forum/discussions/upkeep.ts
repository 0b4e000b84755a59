import { sql as fragment } from 'kysely'
import type { Sql, Tx } from '../../../platform/db/index.ts'
import { notSubjectOf } from '../../../platform/jobs/index.ts'
import {
  type CommentEvent,
  type CommentEvents,
  commentsById,
  commentsInThread,
  eraseThread,
  touchThread,
} from '../../comments/index.ts'
import type { Context, ForumJobs } from '../context.ts'
import { DISCUSSION } from './discussion.ts'
import { countComment, recount, recountSome } from './figures.ts'
import { dropDiscussion } from './store.ts'

const listedIn = (sql: Sql) =>
  sql
    .selectFrom('mh_discussions')
    .select(({ fn }) => fn.countAll<number>().as('listed'))
    .where('active_at', 'is not', null)

/** Erasing is announced before it happens, so the figures are worked out afterwards. */
async function refreshLater(context: Context, tx: Tx, threadIds: number[]): Promise<void> {
  if (threadIds.length === 0) return
  const discussions = tx.selectFrom('mh_discussions').select(['thread_id as threadId', 'group_id as groupId'])
  const touched = await discussions.where('thread_id', 'in', threadIds).execute()
  if (touched.length > 0) await context.jobs.enqueue(tx, 'forum.refresh', ...touched)
}

export async function refresh(context: Context, tx: Tx, job: ForumJobs['forum.refresh']): Promise<void> {
  const { threadId, groupId } = job
  if (await tx.selectFrom('mh_discussions').select('id').where('thread_id', '=', threadId).executeTakeFirst()) {
    await touchThread(context, tx, threadId)
    const written = commentsInThread(tx, threadId).select('id').limit(1)
    // The title of a discussion whose comments are all erased goes with them.
    return (await written.executeTakeFirst()) ? recount(context, tx, threadId) : eraseThread(context, tx, threadId)
  }
  // The first update locks the group's row, so that the second counts all that others have committed.
  const group = tx.updateTable('mh_groups').where('id', '=', groupId)
  await group.set({ discussion_count: 0 }).execute()
  await group.set({ discussion_count: listedIn(tx).where('group_id', '=', groupId) }).execute()
}

export async function checkFigures({ db: { sql } }: Context): Promise<string[]> {
  const groups = await sql
    .selectFrom('mh_groups')
    .select('slug')
    .where('discussion_count', '!=', listedIn(sql).where('group_id', '=', fragment.ref<number>('mh_groups.id')))
    .execute()
  const discussions = await sql
    .selectFrom('mh_discussions')
    .innerJoin('mh_threads', 'mh_threads.id', 'thread_id')
    .select('mh_discussions.id')
    .where('comment_count', '>', 0)
    .where('active_at', 'is', null)
    .where(notSubjectOf('discussion.recount', 'thread_id'))
    .execute()
  return [
    ...groups.map(({ slug }) => `Group ${slug}: its count of discussions is wrong.`),
    ...discussions.map(({ id }) => `Discussion ${id}: it has published comments, but is not listed.`),
  ]
}

/** These keep the counts and dates in lists true. */
export const figureSteps = {
  async countComment(_context: Context, tx: Tx, { comment, thread }: CommentEvent): Promise<void> {
    if (thread.type === DISCUSSION) await countComment(tx, comment)
  },
  async recountDiscussion(context: Context, tx: Tx, { thread }: CommentEvent): Promise<void> {
    if (thread.type === DISCUSSION) await recount(context, tx, thread.id)
  },
  async recountAfterErasing(context: Context, tx: Tx, { commentIds }: CommentEvents['comment.erasing']): Promise<void> {
    const rows = await commentsById(tx, commentIds).select('thread_id').distinct().execute()
    const threadIds = rows.map((row) => row.thread_id)
    await refreshLater(context, tx, threadIds)
  },
  dropErasedDiscussion: (_context: Context, tx: Tx, { id }: CommentEvents['thread.erasing']) => dropDiscussion(tx, id),
  dropMergedDiscussion: (_context: Context, tx: Tx, { fromId }: CommentEvents['thread.merging']) =>
    dropDiscussion(tx, fromId),
  recountAfterMerging: (context: Context, tx: Tx, { intoId }: CommentEvents['thread.merged']) =>
    refreshLater(context, tx, [intoId]),
  recountSome,
}
