import { randomUUID } from 'node:crypto'
import { EventEmitter } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { sql } from 'kysely'
import pg from 'pg'
import type { Logger } from '../../config/index.ts'
import { describeError } from '../../errors/index.ts'
import type { Engine, Sql } from '../database.ts'

const RECONNECT_DELAY_MS = 1000
/** Messages that follow another this closely wait, and share one query. */
const GATHER_MS = 25
const GAP = Symbol('gap')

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

/** Messages to every process on the database, by NOTIFY on one channel. This process hears its own at once. */
export function openBroadcasts(
  db: Sql,
  config: pg.ClientConfig,
  sharedChannel: string,
  log: Logger,
): Pick<Engine, 'broadcast' | 'listen' | 'close'> {
  const local = new EventEmitter()
  const thisProcess = randomUUID()
  const unsent = new Set<string>()
  let sending: Promise<void> | undefined
  let stopListening: (() => Promise<void>) | undefined

  function hear(payload: string): void {
    const [sender, channel, message] = JSON.parse(payload) as [string, string, string]
    if (sender !== thisProcess) local.emit(channel, message)
  }

  async function sendAll(): Promise<void> {
    while (unsent.size > 0) {
      const payloads = [...unsent]
      unsent.clear()
      await sql`select pg_notify(${sharedChannel}, payload) from unnest(${payloads}::text[]) as payload`
        .execute(db)
        .catch((error) => log.warn({}, `Other processes were not told of a change: ${describeError(error)}`))
      await sleep(GATHER_MS)
    }
    sending = undefined
  }

  return {
    broadcast(channel, message) {
      local.emit(channel, message)
      unsent.add(JSON.stringify([thisProcess, channel, message]))
      sending ??= sendAll()
    },
    listen(channel, listener, onGap) {
      local.on(channel, listener)
      if (onGap) local.on(GAP, onGap)
      stopListening ??= keepListening(config, sharedChannel, hear, () => local.emit(GAP))
    },
    async close() {
      await Promise.all([sending, stopListening?.()])
    },
  }
}
