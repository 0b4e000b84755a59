import { type Dialect, Kysely, PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler, sql } from 'kysely'
import pg from 'pg'
import type { Logger } from '../../config/index.ts'
import { describeError } from '../../errors/index.ts'
import type { Engine, Tables } from '../database.ts'
import { statement } from '../statement.ts'
import { prefixingCompiler, withPrefix } from '../table-prefix.ts'
import { addressForPg, unreachable } from './address.ts'
import { openBroadcasts } from './broadcasts.ts'
import { PipelinedDriver } from './driver.ts'
import { postgresSlowReads } from './slow-reads.ts'

const CONNECT_TIMEOUT_MS = 10_000
/** A listening connection sends nothing, and would never learn that its server is gone. */
const KEEP_ALIVE = { keepAlive: true, keepAliveInitialDelayMillis: 30_000 }

// Keys, counts and times all fit a JavaScript number. pg's own table is shared with the host, so it is left alone.
const types = new pg.TypeOverrides()
types.setTypeParser(pg.types.builtins.INT8, Number)

/** A pooler such as PgBouncer may forget prepared statements. It is known by the made-up process id that it gives. */
async function isBehindPooler(config: pg.ClientConfig): Promise<boolean> {
  const client = new pg.Client(config).on('error', () => undefined)
  try {
    await client.connect()
    const { rows } = await client.query('select pg_backend_pid() as id')
    return rows[0].id !== Reflect.get(client, 'processID')
  } finally {
    await client.end()
  }
}

function dialectFor(config: pg.ClientConfig, direct: boolean, prefix: string, log: Logger): Dialect {
  const pool = new pg.Pool({ ...config, pipeline: direct })
  pool.on('error', (error) => log.warn({}, `An idle PostgreSQL connection was lost: ${describeError(error)}`))
  // A connection lost between two queries of a transaction would otherwise end the process. The next query reports it.
  pool.on('connect', (client) => client.on('error', () => undefined))
  return {
    createDriver: () => new PipelinedDriver(pool),
    createAdapter: () => new PostgresAdapter(),
    createIntrospector: (db) => new PostgresIntrospector(db),
    createQueryCompiler: () => prefixingCompiler(PostgresQueryCompiler, prefix),
  }
}

const nextIds = statement((db, { table, count }: { table: string; count: number }) => ({
  compile: () =>
    sql<{ id: number }>`
      select nextval(pg_get_serial_sequence(${table}, 'id')) as id
      from generate_series(1, ${count}::integer) order by 1`.compile(db),
}))

export async function openPostgres(url: string, prefix: string, log: Logger): Promise<Engine> {
  const config = {
    connectionString: addressForPg(url),
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    ...KEEP_ALIVE,
    types,
  }
  const behindPooler = await isBehindPooler(config).catch((cause) => Promise.reject(unreachable(url, cause)))
  const dialect = dialectFor(config, !behindPooler, prefix, log)
  const kysely = new Kysely<Tables>({ dialect })
  const { broadcast, listen, close } = openBroadcasts(kysely, config, `${prefix}broadcasts`, log)

  return {
    dialect: 'postgres',
    sql: kysely,
    slowSql: postgresSlowReads(dialect, kysely),
    async reserveIds(tx, table, count) {
      return (await nextIds(tx, { table: withPrefix(table, prefix), count })).map(({ id }) => id)
    },
    async lock(tx, name) {
      await sql`select pg_advisory_xact_lock(hashtextextended(${prefix + name}, 0))`.execute(tx)
    },
    broadcast,
    listen,
    async close() {
      await close()
      await kysely.destroy()
    },
  }
}
