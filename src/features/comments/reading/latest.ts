import { setImmediate as nextTurn } from 'node:timers/promises'
import { sql } from 'kysely'
import type { Viewer } from '../../../platform/viewer/index.ts'
import { Comment } from '../comment.ts'
import type { Context } from '../context.ts'
import { invalid } from '../errors.ts'
import type { CommentEvent } from '../events.ts'
import { threadsById } from '../threads/find.ts'
import { threadNotErased } from '../threads/visibility.ts'
import { DeletedWriters } from './deleted-writers.ts'
import { PUBLISHED_UNINDEXED, pageSize } from './list.ts'

const BATCH = 200
/** Bounds the work where the newest comments are all in threads that the viewer may not read. */
const MAX_BATCHES = 25
const CURSOR_PURPOSE = 'latest'

export interface LatestOptions {
  site?: string
  /** Target types. */
  types?: readonly string[]
  threadId?: number
  authorId?: string
  limit?: number
  cursor?: string
}

type Mark = [createdAt: number, id: number]

type Search = LatestOptions & { deleted: DeletedWriters }

function batchBefore(context: Context, search: Search, size: number, mark?: Mark): Promise<Comment[]> {
  const { site, types, threadId, authorId, deleted } = search
  const all = context.comments.store
    .query(Comment)
    .where(threadNotErased('mh_comments.thread_id'))
    .where(deleted.notErased('mh_comments.author_id'))
  let query = (threadId ?? authorId) === undefined ? all.where({ status: 'published' }) : all.where(PUBLISHED_UNINDEXED)
  if (threadId !== undefined) query = query.where({ threadId })
  if (authorId !== undefined) query = query.where({ authorId })
  if (site !== undefined) query = query.where({ site })
  if (types) {
    const threads = context.db.sql
      .selectFrom('mh_threads')
      .select('id')
      .where('mh_threads.id', '=', sql.ref<number>('mh_comments.thread_id'))
      .where('mh_threads.type', 'in', types.length > 0 ? types : [''])
    query = query.where(sql<boolean>`exists ${threads}`)
  }
  const position = sql`(${sql.ref('mh_comments.created_at')}, ${sql.ref('mh_comments.id')})`
  if (mark) query = query.where(sql<boolean>`${position} < (${mark[0]}, ${mark[1]})`)
  return query.orderBy('createdAt', 'desc').orderBy('id', 'desc').limit(size).all()
}

/** Published comments across threads, newest first, as far as the viewer may read them. */
export async function latestComments(
  context: Context,
  viewer: Viewer,
  options: LatestOptions = {},
): Promise<{ entries: CommentEvent[]; next: string | null }> {
  const limit = pageSize(options.limit ?? 20)
  // The cursor is encrypted, because it may point at a comment that is hidden from the viewer.
  let mark = options.cursor ? context.tokens.unseal<Mark>(CURSOR_PURPOSE, options.cursor)?.payload : undefined
  if (options.cursor && !mark) throw invalid('cursor', 'invalid_cursor', 'The cursor is not one that this list gave.')
  const cursor = (): string => context.tokens.seal(CURSOR_PURPOSE, mark, Infinity)

  const deleted = await DeletedWriters.read(context.db.sql)
  if (deleted.has(options.authorId)) return { entries: [], next: null }
  const entries: CommentEvent[] = []
  for (let batches = 0; batches < MAX_BATCHES; batches++) {
    const size = batches === 0 ? limit + 1 : BATCH
    const comments = await batchBefore(context, { ...options, deleted }, size, mark)
    const shown = new Set(deleted.hide(comments))
    const threadIds = comments.map(({ threadId }) => threadId)
    const threads = await threadsById(context, threadIds, viewer)
    for (const comment of comments) {
      const thread = shown.has(comment) && threads.get(comment.threadId)
      if (thread && entries.length === limit) return { entries, next: cursor() }
      if (thread) entries.push({ comment, thread })
      mark = [comment.createdAt.getTime(), comment.id]
    }
    if (comments.length < size) return { entries, next: null }
    await nextTurn()
  }
  return { entries, next: cursor() }
}
