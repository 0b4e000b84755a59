import type { Tx } from '../../../platform/db/index.ts'
import type { CommentEvent, DraftEvent } from '../../comments/index.ts'
import type { Context } from '../context.ts'
import { discussionOf } from '../discussions/discussion.ts'
import { announce } from '../mail/fan-out.ts'
import { mergeSubscriptions } from '../mail/subscriptions.ts'
import { type Merge, mergeGaps } from './marks.ts'
import { addNotices } from './notices.ts'
import { noticesKeptSince } from './prune.ts'

export { eraseSomeOfGroup, refreshSomeOfGroup } from '../groups/long-work.ts'
export { threadBelowOpening } from '../mail/send.ts'
export { followOwnDiscussion, unsubscribeLeaver } from '../mail/subscriptions.ts'
export { forgetReading } from '../people.ts'
export { decorateComments } from './decorate.ts'

export async function noteWhatItAnswers(_context: Context, tx: Tx, event: DraftEvent): Promise<void> {
  const { comment, thread, draft } = event
  if (!discussionOf(thread) || !draft.answeredId) return
  const row = { comment_id: comment.id, answered_id: draft.answeredId }
  await tx.insertInto('mh_flattened_replies').values(row).execute()
}

export async function tellOfComment(context: Context, tx: Tx, { comment, thread }: CommentEvent): Promise<void> {
  const discussion = discussionOf(thread)
  if (!discussion) return
  await addNotices(context, tx, comment, discussion)
  await announce(context, tx, comment)
}

/** Nobody is told of an imported comment, whose version is 0. */
export async function tellOfNewMentions(context: Context, tx: Tx, { comment, thread }: CommentEvent): Promise<void> {
  const discussion = discussionOf(thread)
  if (!discussion || comment.status !== 'published' || !comment.publishedVersion) return
  // Its notices may have been pruned, and those whom it mentions would be told a second time.
  if (comment.createdAt.getTime() < noticesKeptSince(context)) return
  const told = await addNotices(context, tx, comment, discussion, { byEdit: true })
  if (told.length === 0) return
  const approval = tx.selectFrom('mh_approvals').selectAll().where('comment_id', '=', comment.id)
  const at = (await approval.executeTakeFirst())?.approved_at ?? comment.createdAt.getTime()
  const occasion = { commentId: comment.id, at, byEdit: true }
  await context.jobs.enqueue(tx, 'forum.send', ...told.map((personId) => ({ ...occasion, personId })))
}

/** A held comment is new from its first approval. A later approval may publish an edit that was held. */
export async function noteApproval(context: Context, tx: Tx, event: CommentEvent): Promise<void> {
  const { comment, thread } = event
  if (!discussionOf(thread) || comment.status !== 'published') return
  const own = tx.selectFrom('mh_threads').select('version').where('id', '=', thread.id)
  const isFirst = comment.publishedVersion === (await own.executeTakeFirstOrThrow()).version
  if (isFirst) await tx.insertInto('mh_approvals').values({ comment_id: comment.id, approved_at: Date.now() }).execute()
  else if (comment.editedAt) await tellOfNewMentions(context, tx, event)
}

/** What people have read and chosen in a discussion goes with its comments. */
export async function moveMarksAndSubscriptions(context: Context, tx: Tx, merge: Merge): Promise<void> {
  const threadIds = [merge.fromId, merge.intoId]
  const rows = await tx
    .selectFrom('mh_discussions as discussion')
    .innerJoin('mh_threads as thread', 'thread.id', 'thread_id')
    .select(['discussion.id', 'thread_id', 'version'])
    .where('thread_id', 'in', threadIds)
    .execute()
  const [from, into] = threadIds.map((id) => rows.find((row) => row.thread_id === id))
  if (!from || !into) return
  await mergeGaps(context, tx, merge, into.version)
  await mergeSubscriptions(tx, from.id, into.id)
}
