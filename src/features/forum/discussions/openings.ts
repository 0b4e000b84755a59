import type { SelectQueryBuilder } from 'kysely'
import { type Tables, unindexedNumber } from '../../../platform/db/index.ts'
import type { Viewer } from '../../../platform/viewer/index.ts'
import { Comment, type CommentEvent, DeletedWriters, idsThatFit, threadsById } from '../../comments/index.ts'
import type { Context } from '../context.ts'
import { readableGroupIds, requireReader } from '../groups/access.ts'
import type { Group } from '../groups/group.ts'

const COUNT = 30

/** The listed discussions that the viewer may read. */
export function listedFor(context: Context, viewer: Viewer): SelectQueryBuilder<Tables, 'mh_discussions', object> {
  return context.db.sql
    .selectFrom('mh_discussions')
    .where('active_at', 'is not', null)
    .where(unindexedNumber('group_id'), 'in', readableGroupIds(context, viewer))
}

/** The first comments of the discussions that were started last. */
export async function latestOpenings(context: Context, viewer: Viewer, group?: Group): Promise<CommentEvent[]> {
  if (group) await requireReader(context, viewer, group)
  const listed = listedFor(context, viewer)
  const rows = await (group ? listed.where('group_id', '=', group.id) : listed)
    .select(['opening_comment_id', 'thread_id'])
    .orderBy('created_at', 'desc')
    .limit(COUNT)
    .execute()
  if (rows.length === 0) return []
  const openingIds = rows.map((row) => row.opening_comment_id ?? 0)
  const ids = await idsThatFit(context.db.sql, openingIds)
  const deleted = await DeletedWriters.read(context.db.sql)
  const comments = deleted.hide(await context.comments.store.query(Comment).where('id', 'in', ids).all())
  const threadIds = rows.map((row) => row.thread_id)
  const threads = await threadsById(context, threadIds)
  return ids.flatMap((id) => {
    const comment = comments.find((each) => each.id === id && each.status === 'published')
    const thread = comment && threads.get(comment.threadId)
    return thread ? { comment, thread } : []
  })
}
