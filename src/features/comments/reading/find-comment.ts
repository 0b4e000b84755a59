import { canModerate, type Viewer, viewerAt } from '../../../platform/viewer/index.ts'
import { Comment } from '../comment.ts'
import type { Context } from '../context.ts'
import { noSuchComment } from '../errors.ts'
import type { CommentEvent } from '../events.ts'
import { canModerateThread, threadsById } from '../threads/find.ts'
import { linkToComment } from '../threads/page-identity.ts'
import type { Thread } from '../threads/thread.ts'
import { readableBy } from '../threads/visibility.ts'
import type { ListedComment } from '../tree/listed-comment.ts'
import { DeletedWriters } from './deleted-writers.ts'
import { isWriter } from './ownership.ts'

/** A comment with its thread, whoever may see it. */
export async function loadComment(context: Context, id: number): Promise<CommentEvent | undefined> {
  const deleted = await DeletedWriters.read(context.db.sql)
  const [comment] = deleted.hide(await context.comments.store.query(Comment).where({ id }).all())
  const thread = comment && (await threadsById(context, [comment.threadId])).get(comment.threadId)
  return comment && thread && { comment, thread }
}

export function canSeeContent(viewer: Viewer, comment: ListedComment): boolean {
  return comment.status === 'published' || (comment.status === 'pending' && isWriter(viewer, comment))
}

/** A comment whose words the viewer may see. Any other is answered as if it did not exist. */
export async function findComment(context: Context, id: number, viewer: Viewer): Promise<CommentEvent> {
  const found = await loadComment(context, id)
  if (!found) throw noSuchComment()
  const { comment, thread } = found
  if (canModerate(viewer, thread.site) && !context.comments.targetTypes.get(thread.type)?.hiddenFrom) return found
  const visible =
    canSeeContent(viewerAt(viewer, thread.site), comment) || (await canModerateThread(context, thread, viewer))
  if (visible && (await readableBy(context, [thread], viewer)).size > 0) return found
  throw noSuchComment()
}

/** An address that outlives a move of the page. */
export function permalink(context: Context, commentId: number): string {
  return `${context.url}/c/${commentId}`
}

/** Where the comment is shown now, if its thread has a page outside Moothall's own thread page. */
export function addressOfComment(context: Context, thread: Thread, commentId: number): string | undefined {
  const own = context.comments.targetTypes.get(thread.type)?.permalink?.(thread, commentId)
  return own ?? (thread.url ? linkToComment(thread.url, commentId) : undefined)
}
