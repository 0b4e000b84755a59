import { resolve } from 'node:path'
import type { CompiledQuery, Dialect } from 'kysely'
import { JobStopped, Subprocesses } from '../../offload/index.ts'
import type { Sql } from '../database.ts'
import { SLOW_READ_LIMIT_MS, searchTooSlow, slowReads } from '../slow-reads.ts'
import { bind, IN_MEMORY } from './connection.ts'
import type { SqliteDriver } from './driver.ts'

const SOURCE = `
  let database
  function run({ file, sql, parameters }) {
    database ??= new (require('better-sqlite3'))(file, { readonly: true })
    return database.prepare(sql).raw().all(parameters)
  }`
const PROGRAM = { title: 'moothall search', source: SOURCE, timeLimitMs: SLOW_READ_LIMIT_MS, idleMs: 5000 }

/** A query in this process would stop the event loop, and the driver has no way to interrupt one in a thread. */
export function sqliteSlowReads(
  dialect: Dialect,
  { file, reader }: SqliteDriver,
): { sql: Sql; close(): Promise<void> } {
  const processes = new Subprocesses(PROGRAM)
  const path = resolve(file)

  async function read<Row>(query: CompiledQuery): Promise<{ rows: Row[] }> {
    if (file === IN_MEMORY) return reader.execute(query)
    const { toRow } = reader.prepare(query.sql)
    try {
      const rows = await processes.run<unknown[][]>({ file: path, sql: query.sql, parameters: bind(query) })
      return { rows: rows.map(toRow) as Row[] }
    } catch (error) {
      throw error instanceof JobStopped && error.timedOut ? searchTooSlow(error) : error
    }
  }
  return { sql: slowReads(dialect, read), close: () => processes.close() }
}
