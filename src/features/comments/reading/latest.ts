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
import { MAX_PAGE_BYTES, textBytes } from './page-bytes.ts'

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

function batchBefore(context: Context, search: Search, size: number, mark?: Mark) {
  const { site, types, threadId, authorId, deleted } = search
  const all = context.db.sql
    .selectFrom('mh_comments')
    .select(['id', 'thread_id', 'created_at', textBytes.as('bytes')])
    .where(threadNotErased('mh_comments.thread_id'))
    .where(deleted.notErased('mh_comments.author_id'))
  let query =
    (threadId ?? authorId) === undefined ? all.where('status', '=', 'published') : all.where(PUBLISHED_UNINDEXED)
  if (threadId !== undefined) query = query.where('thread_id', '=', threadId)
  if (authorId !== undefined) query = query.where('author_id', '=', authorId)
  if (site !== undefined) query = query.where('site', '=', site)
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
  return query.orderBy('created_at', 'desc').orderBy('id', 'desc').limit(size).execute()
}

type Found = { id: number; thread: CommentEvent['thread'] }

async function load(context: Context, found: Found[], deleted: DeletedWriters): Promise<CommentEvent[]> {
  if (found.length === 0) return []
  const ids = found.map(({ id }) => id)
  const comments = await context.comments.store.query(Comment).where('id', 'in', ids).where(PUBLISHED_UNINDEXED).all()
  const byId = new Map(deleted.hide(comments).map((comment) => [comment.id, comment]))
  return found.flatMap(({ id, thread }) => {
    const comment = byId.get(id)
    return comment ? { comment, thread } : []
  })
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
  const found: Found[] = []
  const page = async (next: string | null) => ({ entries: await load(context, found, deleted), next })
  let room = MAX_PAGE_BYTES
  for (let batches = 0; batches < MAX_BATCHES; batches++) {
    const size = batches === 0 ? limit + 1 : BATCH
    const rows = await batchBefore(context, { ...options, deleted }, size, mark)
    const threadIds = rows.map((row) => row.thread_id)
    const threads = await threadsById(context, threadIds, viewer)
    for (const { id, thread_id, created_at, bytes } of rows) {
      const thread = threads.get(thread_id)
      if (thread) {
        room -= bytes
        if (found.length === limit || (room < 0 && found.length > 0)) return page(cursor())
        found.push({ id, thread })
      }
      mark = [created_at, id]
    }
    if (rows.length < size) return page(null)
    await nextTurn()
  }
  return page(cursor())
}
