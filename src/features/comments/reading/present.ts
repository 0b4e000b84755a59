import type { Caller } from '../../../http/index.ts'
import { statement } from '../../../platform/db/index.ts'
import { type Viewer, viewerAt } from '../../../platform/viewer/index.ts'
import { peopleById } from '../../people/index.ts'
import type { Context } from '../context.ts'
import type { CommentEvent } from '../events.ts'
import { fieldValues, ownFields } from '../posting/fields.ts'
import { canModerateThread } from '../threads/find.ts'
import type { StoredThread, Thread } from '../threads/thread.ts'
import type { ListedComment } from '../tree/listed-comment.ts'
import { authorOf } from './author.ts'
import { canSeeContent } from './find-comment.ts'
import { ownFlags } from './own-flags.ts'
import { isStillOwn } from './ownership.ts'
import type { AuthorView, CommentView } from './view.ts'

const NOBODY: AuthorView = { name: '', initials: '', tone: -1 }

function outline(comment: ListedComment): CommentView {
  return {
    id: comment.id,
    parentId: comment.parentId,
    depth: comment.depth,
    type: 'comment',
    status: comment.status === 'spam' ? 'removed' : comment.status,
    author: NOBODY,
    html: '',
    createdAt: comment.createdAt.toISOString(),
    replyCount: comment.replyCount,
    canReply: false,
  }
}

const openReports = statement((sql, { ids }: { ids: number[] }, { whereIn }) =>
  sql
    .selectFrom('mh_flags')
    .select((row) => ['comment_id', row.fn.countAll<number>().as('reports')])
    .where(whereIn('comment_id', ids))
    .where('flag', '=', 'report')
    .where('settled_at', 'is', null)
    .groupBy('comment_id'),
)

async function addFlags(context: Context, views: CommentView[], personId: string, moderates: boolean): Promise<void> {
  const byId = new Map(views.map((view) => [view.id, view]))
  const ids = [...byId.keys()]
  for (const [id, flags] of await ownFlags(context, ids, personId)) Object.assign(byId.get(id) ?? {}, { flags })
  if (!moderates) return
  for (const { comment_id, reports } of await openReports(context.db.sql, { ids }))
    Object.assign(byId.get(comment_id) ?? {}, { reports })
}

/** Comments of one thread as the viewer may see them. The number of queries does not depend on how many. */
export async function presentComments(
  context: Context,
  thread: Thread,
  anyViewer: Viewer,
  comments: ListedComment[],
): Promise<CommentView[]> {
  const viewer = viewerAt(anyViewer, thread.site)
  const shown = comments.filter((comment) => canSeeContent(viewer, comment))
  const authorIds = new Set<string>()
  for (const { authorId } of shown) if (authorId) authorIds.add(authorId)
  const people = authorIds.size > 0 ? await peopleById(context.db.sql, [...authorIds]) : undefined
  const moderates = await canModerateThread(context, thread, viewer)
  const { rules } = thread

  const views = comments.map((comment): CommentView => {
    const view = outline(comment)
    if (!canSeeContent(viewer, comment)) return { ...view, placeholder: true }
    view.type = comment.type
    const person = people?.get(comment.authorId ?? '')
    view.author = authorOf(comment, person, thread.site, context.settings.comments.gravatar)
    view.html = comment.html
    view.canReply = thread.open && comment.status === 'published' && comment.depth < rules.maxDepth
    if (comment.editedAt) view.editedAt = comment.editedAt.toISOString()
    if (comment.id === thread.pinnedCommentId) view.pinned = true
    if (rules.allowFeedback) {
      view.likes = comment.likes
      view.dislikes = comment.dislikes
    }
    if (moderates || isStillOwn(viewer, thread, comment)) view.canEdit = true
    if (ownFields(context, comment.type).length > 0) view.fields = fieldValues(context, comment)
    return view
  })

  const readable = views.filter((view) => !view.placeholder)
  if (readable.length === 0) return views
  if (viewer.person) await addFlags(context, readable, viewer.person.id, moderates)
  for (const decorate of context.comments.decorators) await decorate(readable, { comments: shown, thread, viewer })
  return views
}

export async function viewOf(caller: Caller<Context>, found: CommentEvent): Promise<CommentView | undefined> {
  return (await presentComments(caller.context, found.thread, caller.viewer, [found.comment]))[0]
}

/** Comments of several threads as the viewer sees them, in the order given. */
export async function presentAcross(
  { context, viewer }: Caller<Context>,
  entries: CommentEvent[],
): Promise<{ view: CommentView; thread: StoredThread }[]> {
  const views = new Map<number, CommentView>()
  for (const thread of new Map(entries.map(({ thread }) => [thread.id, thread])).values()) {
    const comments = entries.filter((entry) => entry.thread.id === thread.id).map(({ comment }) => comment)
    for (const view of await presentComments(context, thread, viewer, comments)) views.set(view.id, view)
  }
  return entries.flatMap(({ comment, thread }) => {
    const view = views.get(comment.id)
    return view ? [{ view, thread }] : []
  })
}
