import { excerpt } from '../../platform/markup/index.ts'
import {
  Comment,
  commentsById,
  DeletedWriters,
  fieldValues,
  htmlStart,
  permalink,
  threadsById,
} from '../comments/index.ts'
import type { Context } from './context.ts'
import { isOpenReport } from './reports.ts'

const MAX_NOTES = 3

/** A comment with all that a moderator needs to decide on it, the writer's address included. */
export type QueueItem = Awaited<ReturnType<typeof describeComments>>[number]

export function authorOfComment(comment: Comment) {
  const { authorId: id, authorName: name, authorEmail: email, authorWebsite: website, authorIp: ip } = comment
  return { id, name, email, website, ip }
}

/** In the order given. Asks no permission. */
export async function describeComments(context: Context, wanted: { id: number }[]) {
  const ids = wanted.map(({ id }) => id)
  if (ids.length === 0) return []
  const { sql } = context.db
  const deleted = await DeletedWriters.read(sql)
  const comments = deleted.hide(await context.comments.store.query(Comment).where('id', 'in', ids).all())
  const threadIds = comments.map(({ threadId }) => threadId)
  const parentIds = [0, ...comments.flatMap(({ parentId }) => parentId ?? [])]
  const openReports = sql.selectFrom('mh_flags').select(['comment_id', 'note']).where(isOpenReport)
  const [threads, parents, reviews, reports] = await Promise.all([
    threadsById(context, threadIds),
    commentsById(sql, parentIds)
      .select(['id', 'author_id', 'author_name', 'author_email', htmlStart.as('html')])
      .execute(),
    sql.selectFrom('mh_reviews').select(['comment_id', 'reasons']).where('comment_id', 'in', ids).execute(),
    openReports.where('comment_id', 'in', ids).execute(),
  ])
  deleted.hideInRows(parents)
  const files = await context.comments.attachedFiles(ids)

  return ids.flatMap((id) => {
    const comment = comments.find((each) => each.id === id)
    const thread = comment && threads.get(comment.threadId)
    if (!comment || !thread) return []
    const { status, source, html, createdAt, editedAt } = comment
    const parent = parents.find((each) => each.id === comment.parentId)
    const review = status === 'published' ? undefined : reviews.find(({ comment_id }) => comment_id === id)
    // Why it was held or filed as spam, or that its writer deleted it.
    const reasons: string[] = JSON.parse(review?.reasons ?? '[]')
    const open = reports.filter(({ comment_id }) => comment_id === id)
    return {
      id,
      status,
      author: authorOfComment(comment),
      body: source,
      html,
      createdAt,
      editedAt,
      permalink: permalink(context, id),
      pinned: thread.pinnedCommentId === id,
      thread,
      parent: parent ? { id: parent.id, authorName: parent.author_name, excerpt: excerpt(parent.html, 240) } : null,
      reasons,
      reports: { count: open.length, notes: open.flatMap(({ note }) => note || []).slice(0, MAX_NOTES) },
      fields: fieldValues(context, comment),
      links: (files.get(id) ?? []).map(({ name, url }) => ({ label: name, href: url })),
    }
  })
}
