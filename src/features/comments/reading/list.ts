import { sql } from 'kysely'
import { unindexedText } from '../../../platform/db/index.ts'
import type { Viewer } from '../../../platform/viewer/index.ts'
import { Comment } from '../comment.ts'
import type { Context } from '../context.ts'
import type { Sort } from '../settings.ts'
import type { StoredThread, Thread } from '../threads/thread.ts'
import { readCursor, writeCursor } from '../tree/cursor.ts'
import { type Fitted, fit } from '../tree/fit.ts'
import { type ListedComment, withOwnFields } from '../tree/listed-comment.ts'
import { type Listing, listedById, walk } from '../tree/page.ts'
import type { Shown } from '../tree/page-queries.ts'
import { idsOnPath } from '../tree/path.ts'
import { DeletedWriters } from './deleted-writers.ts'
import { ownComments } from './ownership.ts'

export const DEFAULT_PAGE_SIZE = 50
export const MAX_PAGE_SIZE = 500

export const pageSize = (asked: number): number => Math.min(Math.max(Math.trunc(asked), 1), MAX_PAGE_SIZE)

export interface PageOptions {
  sort?: Sort
  limit?: number
  cursor?: string
  /** A comment that the page must hold. */
  focus?: number
}

export interface Page {
  comments: ListedComment[]
  next: string | null
  /** Whether comments come before this page. */
  hasEarlier: boolean
}

async function shownTo(context: Context, thread: Thread, viewer: Viewer): Promise<Shown> {
  const held = (await ownComments(context, thread, viewer)).flatMap(({ path, held }) => (held ? idsOnPath(path) : []))
  return { showsRemoved: !thread.rules.hideRemoved, held }
}

/** The page that starts at the comment's top-level one or, where that is too far above, at its ancestors or itself. */
async function around(listing: Listing, id: number, limit: number): Promise<Fitted | undefined> {
  const [focus] = await listedById(listing, [id])
  if (!focus) return undefined
  const line = await listedById(listing, idsOnPath(focus.path))
  const [root = focus] = line
  const rank = root.dislikes - root.likes
  const fromRoot = await fit(listing, await walk(listing, limit + 1, { rank, path: root.path }, true), limit)
  if (holds(fromRoot, id)) return fromRoot
  const lead = line.slice(-limit).map((comment) => ({ comment, rank }))
  const rest = await walk(listing, limit, { rank, path: focus.path })
  const withAncestors = await fit(listing, [...lead, ...rest], limit)
  return holds(withAncestors, id) ? withAncestors : fit(listing, [{ comment: focus, rank }, ...rest], limit)
}

function holds({ placed }: Fitted, id: number): boolean {
  return placed.some(({ comment }) => comment.id === id)
}

/** One page of a thread that the viewer may read, flat and in display order. */
export async function listComments(
  context: Context,
  thread: Thread,
  viewer: Viewer,
  options: PageOptions = {},
): Promise<Page> {
  const { sort = thread.rules.sort, cursor, focus } = options
  const limit = pageSize(options.limit ?? DEFAULT_PAGE_SIZE)
  const after = cursor ? readCursor(sort, cursor) : undefined
  if (thread.id === null) return { comments: [], next: null, hasEarlier: false }

  const [shown, deleted] = await Promise.all([shownTo(context, thread, viewer), DeletedWriters.read(context.db.sql)])
  const listing = { sql: context.db.sql, thread: thread as StoredThread, sort, shown }
  const first = await fit(listing, await walk(listing, limit + 1, after), limit)
  const focused = focus && !after && !holds(first, focus) ? await around(listing, focus, limit) : undefined
  const { placed, hasMore } = focused ?? first
  const last = hasMore ? placed.at(-1) : undefined
  const listed = placed.map(({ comment }) => comment)
  const comments = await withOwnFields(context, listed)
  // Those that are being erased keep their place, as removed comments.
  deleted.hide(comments)
  return {
    comments,
    next: last ? writeCursor(sort, { rank: last.rank, path: last.comment.path }) : null,
    hasEarlier: Boolean(after ?? focused),
  }
}

export const PUBLISHED_UNINDEXED = sql<boolean>`${unindexedText('mh_comments.status')} = 'published'`

/** What became public after a version, in that order. */
export async function publishedSince(
  context: Context,
  thread: Thread,
  version: number,
  limit: number,
): Promise<Comment[]> {
  if (thread.id === null || thread.version <= version) return []
  const deleted = await DeletedWriters.read(context.db.sql)
  const comments = await context.comments.store
    .query(Comment)
    .where({ threadId: thread.id })
    .where('publishedVersion', '>', version)
    .where(PUBLISHED_UNINDEXED)
    .orderBy('publishedVersion')
    .limit(limit)
    .all()
  return deleted.hide(comments)
}
