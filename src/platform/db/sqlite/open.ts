import { EventEmitter } from 'node:events'
import { mkdirSync } from 'node:fs'
import { dirname } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { type Dialect, Kysely, SqliteAdapter, SqliteIntrospector, sql } from 'kysely'
import { describeError, MoothallError, systemCode } from '../../errors/index.ts'
import type { Engine, Tables, Tx } from '../database.ts'
import { statement } from '../statement.ts'
import { prefixingCompiler, withPrefix } from '../table-prefix.ts'
import { Compiler } from './compiler.ts'
import { IN_MEMORY } from './connection.ts'
import { SqliteDriver } from './driver.ts'
import { sqliteSlowReads } from './slow-reads.ts'

const OPEN_ATTEMPTS = 20

async function openDriver(file: string): Promise<SqliteDriver> {
  for (let attempt = 1; ; attempt++) {
    try {
      if (file !== IN_MEMORY) mkdirSync(dirname(file), { recursive: true, mode: 0o700 })
      return new SqliteDriver(file)
    } catch (cause) {
      // Two processes that switch a new file to WAL at once fail without waiting for the busy timeout.
      if (systemCode(cause)?.startsWith('SQLITE_BUSY') && attempt < OPEN_ATTEMPTS) await sleep(Math.random() * 50)
      else {
        throw new MoothallError(
          'database_unreachable',
          `Cannot open the SQLite database ${file}: ${describeError(cause)}. Check that MOOTHALL_DATA names a folder you may write to.`,
          { status: 503, cause },
        )
      }
    }
  }
}

type Sequence = { table: string; count: bigint }

const advance = statement((db, { table, count }: Sequence) => ({
  compile: () =>
    sql<{ seq: number }>`update sqlite_sequence set seq = seq + ${count} where name = ${table} returning seq`.compile(
      db,
    ),
}))

async function advanceSequence(tx: Tx, table: string, count: number): Promise<number> {
  const [row] = await advance(tx, { table, count: BigInt(count) })
  if (row) return row.seq
  await sql`insert into sqlite_sequence (name, seq) values (${table}, ${BigInt(count)})`.execute(tx)
  return count
}

export async function openSqlite(file: string, prefix: string): Promise<Engine> {
  const driver = await openDriver(file)
  const dialect: Dialect = {
    createDriver: () => driver,
    createAdapter: () => new SqliteAdapter(),
    createIntrospector: (db) => new SqliteIntrospector(db),
    createQueryCompiler: () => prefixingCompiler(Compiler, prefix),
  }
  const kysely = new Kysely<Tables>({ dialect })
  const slow = sqliteSlowReads(dialect, driver)
  const listeners = new EventEmitter()

  return {
    dialect: 'sqlite',
    sql: kysely,
    slowSql: slow.sql,
    async reserveIds(tx, table, count) {
      const last = await advanceSequence(tx, withPrefix(table, prefix), count)
      return Array.from({ length: count }, (_, index) => last - count + 1 + index)
    },
    // Every transaction already has the database to itself.
    lock: () => Promise.resolve(),
    broadcast: (channel, message) => void listeners.emit(channel, message),
    listen: (channel, listener) => void listeners.on(channel, listener),
    async close() {
      // The last connection to close folds the log into the file, which a read-only one cannot do.
      await slow.close()
      await kysely.destroy()
    },
  }
}
