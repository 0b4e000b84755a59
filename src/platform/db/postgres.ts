import { randomUUID } from 'node:crypto'
import { EventEmitter } from 'node:events'
import { Kysely, PostgresDialect, PostgresQueryCompiler, type QueryCompiler, sql } from 'kysely'
import pg from 'pg'
import type { Logger } from '../config/index.ts'
import { describeError, MoothallError } from '../errors/index.ts'
import type { Engine, Tables } from './database.ts'
import { postgresSlowReads } from './postgres-slow-reads.ts'
import { prefixingCompiler, withPrefix } from './table-prefix.ts'

const CONNECT_TIMEOUT_MS = 10_000
const RECONNECT_DELAY_MS = 1000
/** A listening connection sends nothing, and would never learn that its server is gone. */
const KEEP_ALIVE = { keepAlive: true, keepAliveInitialDelayMillis: 30_000 }
const GAP = Symbol('gap')

// Keys, counts and times all fit a JavaScript number. pg's own table is shared with the host, so it is left alone.
const types = new pg.TypeOverrides()
types.setTypeParser(pg.types.builtins.INT8, Number)

function withoutPassword(url: string): string {
  const parsed = URL.parse(url)
  return parsed ? `${parsed.host}${parsed.pathname}` : 'the address given'
}

/** Keeps one connection listening on `channel`, through restarts of the database. Gives a way to stop. */
function keepListening(
  config: pg.ClientConfig,
  channel: string,
  hear: (payload: string) => void,
  resumed: () => void,
): () => Promise<void> {
  let client: pg.Client
  let retry: NodeJS.Timeout | undefined
  let stopped = false

  function connect(): void {
    const attempt = new pg.Client(config)
    client = attempt
    const startAgain = (): void => {
      if (stopped || client !== attempt) return
      clearTimeout(retry)
      retry = setTimeout(() => {
        void attempt.end()
        connect()
      }, RECONNECT_DELAY_MS).unref()
    }
    attempt.on('notification', ({ payload }) => hear(payload ?? '')).on('error', startAgain)
    attempt
      .connect()
      .then(() => attempt.query(`listen ${pg.escapeIdentifier(channel)}`))
      .then(() => retry && resumed())
      .catch(startAgain)
  }

  connect()
  return () => {
    stopped = true
    clearTimeout(retry)
    return client.end()
  }
}

export async function openPostgres(url: string, prefix: string, log: Logger): Promise<Engine> {
  const config = { connectionString: url, connectionTimeoutMillis: CONNECT_TIMEOUT_MS, ...KEEP_ALIVE, types }
  const pool = new pg.Pool(config)
  pool.on('error', (error) => log.warn({}, `An idle PostgreSQL connection was lost: ${describeError(error)}`))
  // A connection lost between two queries of a transaction would otherwise end the process. The next query reports it.
  pool.on('connect', (client) => client.on('error', () => undefined))

  class Dialect extends PostgresDialect {
    override createQueryCompiler(): QueryCompiler {
      return prefixingCompiler(PostgresQueryCompiler, prefix)
    }
  }
  const dialect = new Dialect({ pool })
  const kysely = new Kysely<Tables>({ dialect })
  try {
    await sql`select 1`.execute(kysely)
  } catch (cause) {
    await kysely.destroy()
    const message = `Cannot use PostgreSQL at ${withoutPassword(url)}: ${describeError(cause)}. Check that it is running and that DATABASE_URL is right.`
    throw new MoothallError('database_unreachable', message, { status: 503, cause })
  }

  const local = new EventEmitter()
  const thisProcess = randomUUID()
  const sharedChannel = `${prefix}broadcasts`
  let stopListening: (() => Promise<void>) | undefined

  function hear(payload: string): void {
    const [sender, channel, message] = JSON.parse(payload) as [string, string, string]
    if (sender !== thisProcess) local.emit(channel, message)
  }

  return {
    dialect: 'postgres',
    sql: kysely,
    slowSql: postgresSlowReads(dialect, kysely),
    async reserveIds(tx, table, count) {
      const { rows } = await sql<{ id: number }>`
        select nextval(pg_get_serial_sequence(${withPrefix(table, prefix)}, 'id')) as id
        from generate_series(1, ${count}::integer) order by 1`.execute(tx)
      return rows.map(({ id }) => id)
    },
    async lock(tx, name) {
      await sql`select pg_advisory_xact_lock(hashtextextended(${prefix + name}, 0))`.execute(tx)
    },
    broadcast(channel, message) {
      local.emit(channel, message)
      sql`select pg_notify(${sharedChannel}, ${JSON.stringify([thisProcess, channel, message])})`
        .execute(kysely)
        .catch((error) => log.warn({}, `Other processes were not told of a change: ${describeError(error)}`))
    },
    listen(channel, listener, onGap) {
      local.on(channel, listener)
      if (onGap) local.on(GAP, onGap)
      stopListening ??= keepListening(config, sharedChannel, hear, () => local.emit(GAP))
    },
    async close() {
      await stopListening?.()
      await kysely.destroy()
    },
  }
}
