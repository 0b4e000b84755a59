import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'
import { sql } from 'kysely'
import { type Database, type Tx, whereIn } from '../../platform/db/index.ts'
import { describeError } from '../../platform/errors/index.ts'
import { plainText } from '../../platform/markup/index.ts'
import { commentRows, commentsById } from '../comments/index.ts'
import type { Context } from './context.ts'
import { type Entry, engineOf, INDEX } from './engines.ts'
import { mergeIndex } from './merge-index.ts'
import { wordsInSteps } from './words.ts'

const BATCH = 200
/** The most HTML in one step of a batch, unless one comment has more. The event loop waits for a step. */
const STEP_BYTES = 50_000
const STEPS_IN_A_BATCH = 20
const IDLE_MS = 2000
const RETRY_MS = 30_000
/** No posted comment is longer, but an imported one may be. */
const MAX_INDEXED_LENGTH = 100_000

export const searchableText = (html: string): string => plainText(html).slice(0, MAX_INDEXED_LENGTH)

/** A discussion's title is indexed with its first comment, so that a search can match words of both. */
async function entriesFor(tx: Tx, ids: number[]): Promise<Entry[]> {
  const rows = await commentsById(tx, ids)
    .leftJoin('mh_discussions as discussion', (join) =>
      join.onRef('discussion.thread_id', '=', 'comment.thread_id').onRef('opening_comment_id', '=', 'comment.id'),
    )
    .leftJoin('mh_threads as thread', 'thread.id', 'discussion.thread_id')
    .select(['comment.id', 'status', 'html', 'title'])
    .orderBy('comment.id')
    .execute()
  const words = async (text: string): Promise<string[]> => (await wordsInSteps(text)).map((word) => word.text)
  const entries: Entry[] = []
  for (const row of rows) {
    const title = await words(row.title ?? '')
    const body = row.status === 'published' ? await words(searchableText(row.html)) : []
    if (title.length + body.length > 0) entries.push({ id: row.id, title, body })
  }
  return entries
}

/** The ids of the latest rows of the queue, as many as make one step. */
async function nextStep(tx: Tx, limit: number): Promise<number[]> {
  const length = commentRows(tx).select(sql<number>`octet_length(html)`.as('length'))
  const latest = await tx
    .selectFrom('mh_search_queue')
    .select(['id', length.where('comment.id', '=', sql.ref<number>('comment_id')).as('length')])
    .orderBy('id', 'desc')
    .limit(limit)
    .execute()
  const ids: number[] = []
  let total = 0
  for (const { id, length } of latest) {
    total += length ?? 0
    if (total > STEP_BYTES && ids.length > 0) break
    ids.push(id)
  }
  return ids
}

/** Gives how many rows it took from the queue. */
async function indexStep(db: Database, limit: number): Promise<number> {
  const engine = engineOf(db)
  return db.write(async (tx) => {
    await db.lock(tx, 'search')
    const chosen = whereIn('id', await nextStep(tx, limit))
    const taken = await tx.deleteFrom('mh_search_queue').where(chosen).returning('comment_id').execute()
    const ids = [...new Set(taken.map((row) => row.comment_id))]
    if (ids.length === 0) return 0
    await sql`delete from ${INDEX} where ${engine.key} in (${sql.join(ids)})`.execute(tx)
    const entries = await entriesFor(tx, ids)
    // SQLite would otherwise run the steps of several searches without a pause.
    await nextTurn()
    if (entries.length > 0) await engine.insert(entries).execute(tx)
    await mergeIndex(db, tx)
    return taken.length
  })
}

/**
 * Indexes some of the comments that the database's triggers have queued, and returns whether more are waiting. The
 * latest go first, so that a new post does not wait for an import.
 */
export async function indexBatch({ db }: Context): Promise<boolean> {
  let left = BATCH
  for (let steps = 0; await db.sql.selectFrom('mh_search_queue').select('id').limit(1).executeTakeFirst(); steps++) {
    if (left === 0 || steps === STEPS_IN_A_BATCH) return true
    left -= await indexStep(db, left)
  }
  return false
}

/** Indexes everything that waits. A server does this by itself. */
export async function indexPending(context: Context): Promise<void> {
  while (await indexBatch(context));
}

/** It rests for as long as it has worked, so that a backlog takes half of the process at most. */
export async function keepIndexing(context: Context): Promise<void> {
  const { closing, log } = context
  for (let pause = IDLE_MS; await sleep(pause, true, { signal: closing, ref: false }).catch(() => false); ) {
    const started = performance.now()
    try {
      pause = (await indexBatch(context)) ? performance.now() - started : IDLE_MS
    } catch (error) {
      log.warn({}, `The search index will be brought up to date later: ${describeError(error)}`)
      pause = RETRY_MS
    }
  }
}
