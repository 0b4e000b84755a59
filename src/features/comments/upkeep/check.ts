import type { Selectable } from 'kysely'
import type { Sql, Tables } from '../../../platform/db/index.ts'
import { unfinished } from '../../../platform/jobs/index.ts'
import type { Context } from '../context.ts'
import { threadsInMerges } from '../threads/merge.ts'
import type { ThreadRow } from '../threads/thread.ts'
import { miscounted } from '../tree/counts.ts'
import { placeComment } from '../tree/path.ts'

const THREADS_AT_ONCE = 200
const PLACE_COLUMNS = ['id', 'site', 'parent_id', 'root_id', 'depth', 'path', 'created_at'] as const
const COUNT_COLUMNS = ['reply_count', 'removed_reply_count', 'likes', 'dislikes', 'top_rank'] as const
const COLUMNS = [...PLACE_COLUMNS, ...COUNT_COLUMNS, 'status', 'published_version'] as const

type Row = Pick<Selectable<Tables['mh_comments']>, (typeof COLUMNS)[number]>

function* problemsOf(thread: ThreadRow, comments: Row[]): Generator<string> {
  const byId = new Map(comments.map((comment) => [comment.id, comment]))
  for (const comment of comments) {
    const { id, parent_id, published_version } = comment
    const parent = byId.get(parent_id ?? 0)
    const place = placeComment(parent, id, comment.created_at)
    if (parent_id !== null && !parent) yield `the parent of comment ${id} is not in the thread`
    else if (place.path !== comment.path || place.depth !== comment.depth || place.rootId !== comment.root_id) {
      yield `the path or depth of comment ${id} does not follow from its parent's`
    }
    if (comment.site !== thread.site) yield `comment ${id} names another site`
    if (comment.status === 'published' && published_version === null)
      yield `comment ${id} is published, but has no version`
    if ((published_version ?? 0) > thread.version) yield `comment ${id} has a later version than the thread`
    if (comment.top_rank !== comment.dislikes - comment.likes)
      yield `the rank of comment ${id} does not match its votes`
  }
  for (const { id, reply_count } of miscounted(comments))
    yield `the reply counts of comment ${id} are wrong: it has ${reply_count}`
  const published = comments.filter(({ status }) => status === 'published').length
  if (published !== thread.comment_count)
    yield `its count is ${thread.comment_count}, but it has ${published} published comments`
  if (thread.pinned_comment_id !== null && byId.get(thread.pinned_comment_id)?.depth !== 0)
    yield 'its pinned comment is not one of its top-level ones'
}

async function isHalfDone(sql: Sql, id: number): Promise<boolean> {
  return (await unfinished(sql, 'thread.erase')).has(String(id)) || (await threadsInMerges(sql)).has(id)
}

/** The server may be writing meanwhile, so the comments count only if the thread's version held while they were read. */
async function checkThread(sql: Sql, thread: ThreadRow): Promise<string[]> {
  const comments = await sql.selectFrom('mh_comments').select(COLUMNS).where('thread_id', '=', thread.id).execute()
  const problems = [...problemsOf(thread, comments)]
  if (problems.length === 0 || (await isHalfDone(sql, thread.id))) return []
  const now = await sql.selectFrom('mh_threads').selectAll().where('id', '=', thread.id).executeTakeFirst()
  if (now?.version !== thread.version) return now ? checkThread(sql, now) : []
  return problems.map((problem) => `Thread ${thread.id} (${thread.key}): ${problem}.`)
}

/** Checks every tree, count and version against the rows that it is derived from. */
export async function checkThreads({ db: { sql } }: Context): Promise<string[]> {
  const problems: string[][] = []
  const batch = sql.selectFrom('mh_threads').selectAll().orderBy('id').limit(THREADS_AT_ONCE)
  for (let after = 0; ; ) {
    const threads = await batch.where('id', '>', after).execute()
    if (threads.length === 0) return problems.flat()
    for (const thread of threads) {
      problems.push(await checkThread(sql, thread))
      after = thread.id
    }
  }
}

export async function countAll({ db: { sql } }: Context): Promise<{ comments: number; threads: number }> {
  async function count(table: 'mh_comments' | 'mh_threads'): Promise<number> {
    const query = sql.selectFrom(table).select(sql.fn.countAll<number>().as('rows'))
    return (await query.executeTakeFirstOrThrow()).rows
  }
  return { comments: await count('mh_comments'), threads: await count('mh_threads') }
}
