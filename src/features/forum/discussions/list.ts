import { sql } from 'kysely'
import { unindexedNumber } from '../../../platform/db/index.ts'
import { excerpt } from '../../../platform/markup/index.ts'
import type { Viewer } from '../../../platform/viewer/index.ts'
import { commentsById, DeletedWriters, type Face, facesFor, writerOf } from '../../comments/index.ts'
import type { Context } from '../context.ts'
import { invalidCursor } from '../errors.ts'
import { readableGroupIds, requireReader } from '../groups/access.ts'
import { type Group, groupUrl } from '../groups/group.ts'
import { type Unread, unreadIn } from '../reading/unread.ts'
import { notIgnoredBy, readingSince, unreadSql } from '../reading/unread-sql.ts'
import { discussionUrl } from './discussion.ts'

const PAGE_SIZE = 30
export const MAX_PAGE_SIZE = 100
const FACES_SHOWN = 5
const CURSOR = /^([01])\.(-?\d{1,15})\.(\d{1,15})$/

export interface DiscussionView extends Partial<Unread> {
  id: number
  url: string
  title: string
  group: Pick<Group, 'id' | 'slug' | 'name' | 'private'> & { url: string }
  pinned: boolean
  locked: boolean
  /** Both are left out once the first comment has been removed. */
  author?: Face
  excerpt?: string
  replyCount: number
  participantCount: number
  /** The author, then the latest few writers. */
  participants: Face[]
  latest?: { commentId: number; author: Face }
  createdAt: Date
  activeAt: Date | null
}

export type DiscussionList = { discussions: DiscussionView[]; next: string | null }

interface ListOptions {
  /** One group, with its pinned discussions first. Otherwise all that the viewer may read. */
  group?: Group
  /** Only those that the viewer follows, or only those that have something unread. */
  only?: 'following' | 'unread'
  limit?: number
  cursor?: string
}

function selectDiscussions({ db }: Context) {
  return db.sql
    .selectFrom('mh_discussions as discussion')
    .innerJoin('mh_threads as thread', 'thread.id', 'discussion.thread_id')
    .innerJoin('mh_groups as owner', 'owner.id', 'discussion.group_id')
    .selectAll('discussion')
    .select(['title', 'closed', 'comment_count', 'slug', 'name', 'private'])
}

type Row = Awaited<ReturnType<ReturnType<typeof selectDiscussions>['execute']>>[number]

async function present(context: Context, viewer: Viewer, rows: Row[]): Promise<DiscussionView[]> {
  if (rows.length === 0) return []
  const recentOf = (row: Row): number[] => JSON.parse(row.recent_comment_ids)
  const openingIds = rows.map((row) => row.opening_comment_id ?? 0)
  const deleted = await DeletedWriters.read(context.db.sql)
  const comments = await commentsById(context.db.sql, [...openingIds, ...rows.flatMap(recentOf)])
    .select(['id', 'thread_id', 'status', 'author_id', 'author_name', 'author_email'])
    .select(sql<string>`case when depth = 0 then substr(html, 1, 600) else '' end`.as('start'))
    .execute()
  deleted.hideInRows(comments)
  const published = new Map(comments.filter(({ status }) => status === 'published').map((each) => [each.id, each]))
  const faceOf = await facesFor(context, context.db.sql, comments)
  const writerIds = new Map(comments.map(({ id, author_id }) => [id, author_id]))
  const started = rows.map((row) => ({ id: row.id, authorId: writerIds.get(row.opening_comment_id ?? 0) }))
  const unread = viewer.person && (await unreadIn(context, viewer.person, started))

  return rows.map((row) => {
    const { id, group_id, slug, name } = row
    const title = row.title ?? ''
    const opening = published.get(row.opening_comment_id ?? 0)
    const recent = recentOf(row).flatMap((commentId) => published.get(commentId) ?? [])
    const writers = new Map((opening ? [opening, ...recent] : recent).map((each) => [writerOf(each), each]))
    return {
      id,
      url: discussionUrl(context, { id, title }),
      title,
      group: { id: group_id, slug, name, private: row.private, url: groupUrl(context, row) },
      pinned: row.pinned,
      locked: row.closed,
      author: opening && faceOf(opening),
      excerpt: opening && excerpt(opening.start),
      replyCount: Math.max(row.comment_count - (opening ? 1 : 0), 0),
      participantCount: row.participant_count,
      participants: [...writers.values()].slice(0, FACES_SHOWN).map(faceOf),
      latest: recent[0] && { commentId: recent[0].id, author: faceOf(recent[0]) },
      createdAt: new Date(row.created_at),
      activeAt: row.active_at === null ? null : new Date(row.active_at),
      ...unread?.get(id),
    }
  })
}

/** Checks no permission. */
export async function presentDiscussions(context: Context, viewer: Viewer, ids: number[]): Promise<DiscussionView[]> {
  return present(context, viewer, await selectDiscussions(context).where('discussion.id', 'in', ids).execute())
}

/** By latest activity. A page is one range of an index, and a fixed number of queries. */
export async function listDiscussions(
  context: Context,
  viewer: Viewer,
  { group, only, cursor, limit: wanted = PAGE_SIZE }: ListOptions = {},
): Promise<DiscussionList> {
  const limit = Math.min(Math.max(Math.trunc(wanted), 1), MAX_PAGE_SIZE)
  let query = selectDiscussions(context).where('active_at', 'is not', null).where('comment_count', '>', 0)
  if (group) {
    await requireReader(context, viewer, group)
    query = query.where('group_id', '=', group.id).orderBy('pinned', 'desc')
  } else query = query.where(unindexedNumber('group_id'), 'in', readableGroupIds(context, viewer))

  const { person } = viewer
  if (only && !person) return { discussions: [], next: null }
  if (only === 'following' && person) {
    const own = context.db.sql.selectFrom('mh_discussion_subscriptions').where('person_id', '=', person.id)
    query = query.where('discussion.id', 'in', own.select('discussion_id').where('delivery', '!=', 'ignore'))
  }
  if (only === 'unread' && person) {
    const since = await readingSince(context.db.sql, person)
    query = query.where('active_at', '>', since).where(notIgnoredBy(person.id)).where(unreadSql(person, since).any)
  }

  if (cursor) {
    const [, pinned, time, id] = CURSOR.exec(cursor) ?? []
    if (!id) throw invalidCursor()
    const place = sql`${Number(time)}, ${Number(id)}`
    if (group) query = query.where(sql<boolean>`(pinned, active_at, discussion.id) < (${pinned === '1'}, ${place})`)
    else query = query.where(sql<boolean>`(active_at, discussion.id) < (${place})`)
  }
  const ordered = query.orderBy('active_at', 'desc').orderBy('discussion.id', 'desc')
  const rows = await ordered.limit(limit + 1).execute()
  const last = rows.length > limit ? rows[limit - 1] : undefined
  return {
    discussions: await present(context, viewer, rows.slice(0, limit)),
    next: last ? `${Number(last.pinned)}.${last.active_at}.${last.id}` : null,
  }
}
