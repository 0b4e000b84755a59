import type { Expression } from 'kysely'
import { afterCommit, type Tx, whereIn } from '../../../platform/db/index.ts'
import type { Context } from '../context.ts'
import { liveName, THREAD_CHANGES } from './store.ts'

/** Raising a version is cheap, so one step of long work may do it to this many. */
export const THREADS_AT_ONCE = 2000

/** Ids, or a subquery that gives them. */
type ThreadIds = readonly number[] | Expression<number>

/**
 * A transaction that changes several threads calls this first, with all of them. Everyone then locks in the order of
 * the ids, so no two can each hold a thread that the other waits for. SQLite has one writer, and needs no locks.
 */
export async function lockThreads({ db }: Pick<Context, 'db'>, tx: Tx, ids: ThreadIds): Promise<void> {
  if (db.dialect === 'sqlite') return
  const threads = tx.selectFrom('mh_threads').select('id').orderBy('id').forNoKeyUpdate()
  await ('length' in ids ? threads.where(whereIn('id', ids)) : threads.where('id', 'in', ids)).execute()
}

function raiseVersions(tx: Tx, ids: readonly number[]) {
  const threads = tx.updateTable('mh_threads').where(whereIn('id', new Set(ids)))
  return threads.set((thread) => ({ version: thread('version', '+', 1) }))
}

/** Ends the cached pages of these threads, for a change that live readers need not hear of. */
export async function expirePages(context: Context, tx: Tx, ids: readonly number[]): Promise<void> {
  if (ids.length === 0) return
  await lockThreads(context, tx, ids)
  await raiseVersions(tx, ids).execute()
}

/** `touchThread` for several. Those that are gone are skipped. */
export async function touchThreads(context: Context, tx: Tx, ids: readonly number[]): Promise<void> {
  if (ids.length === 0) return
  await lockThreads(context, tx, ids)
  const rows = await raiseVersions(tx, ids).returning(['site', 'type', 'key']).execute()
  afterCommit(tx, () => {
    for (const row of rows) context.db.broadcast(THREAD_CHANGES, liveName(row))
  })
}
