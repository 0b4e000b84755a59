import { AsyncLocalStorage } from 'node:async_hooks'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Kysely, Transaction } from 'kysely'
import { systemCode } from '../errors/index.ts'
import { skipQueueOf } from './statement.ts'

const DEADLOCK = '40P01'
const DEADLOCK_RETRIES = 3
const RETRY_WITHIN_MS = 100

/** Every table, under its default prefix. Each feature describes its own in its tables.ts. */
export interface Tables {
  mh_migrations: { number: number; name: string; applied_at: number }
  mh_notes: { name: string; value: string }
  mh_leases: { name: string; holder: string; expires_at: number }
  mh_rate_limits: { key: string; used: number; resets_at: number }
  mh_secret_fingerprint: { fingerprint: string }
  mh_form_answers: { id: string; ciphertext: string | null; expires_at: number }
}

export type Sql = Kysely<Tables>
export type Tx = Transaction<Tables>

/** What differs between SQLite and PostgreSQL. */
export interface Engine {
  readonly dialect: 'sqlite' | 'postgres'
  readonly sql: Sql
  /** For reads that may take long, such as a search. They hold up no other query, and have a time limit. */
  readonly slowSql: Sql
  /** Takes ascending keys for rows that must know their own before they are inserted. */
  reserveIds(tx: Tx, table: keyof Tables, count: number): Promise<number[]>
  /** Keeps other transactions that take the same lock waiting until this one ends. */
  lock(tx: Tx, name: string): Promise<void>
  /** Tells listeners in every server process. Best effort: use a job for what must happen. */
  broadcast(channel: string, message: string): void
  /** `onGap` is called when messages may have been missed, as while PostgreSQL restarted. */
  listen(channel: string, listener: (message: string) => void, onGap?: () => void): void
  close(): Promise<void>
}

export interface Database extends Engine {
  /**
   * Runs `work` in a transaction and resolves once that is durable. Keep slow steps outside, since SQLite has one
   * writer. Called from inside another write, it joins that one: both commit or fail together.
   *
   * After a deadlock `work` is run again, so it must change nothing outside the database, or else give `retry: false`.
   */
  write<Result>(work: (tx: Tx) => Promise<Result>, options?: { retry: boolean }): Promise<Result>
}

type FollowUp = () => void | Promise<void>

const followUps = new WeakMap<Tx, FollowUp[]>()

/** Runs `followUp` once the transaction has committed, and never if it rolls back. */
export function afterCommit(tx: Tx, followUp: FollowUp): void {
  const waiting = followUps.get(tx)
  if (!waiting) throw new Error('afterCommit needs a transaction opened by Database.write')
  waiting.push(followUp)
}

export function withTransactions(engine: Engine, onFollowUpError: (error: unknown) => void): Database {
  const current = new AsyncLocalStorage<Tx>()
  const open = new Set<Tx>()

  async function runIn<Result>(tx: Tx, work: (tx: Tx) => Promise<Result>): Promise<Result> {
    await skipQueueOf(tx)
    open.add(tx)
    try {
      return await current.run(tx, work, tx)
    } finally {
      open.delete(tx)
      // While it is on, Node 20 slows every promise in the process.
      if (open.size === 0) current.disable()
    }
  }

  async function commit<Result>(work: (tx: Tx) => Promise<Result>, retries: number): Promise<Result> {
    const waiting: FollowUp[] = []
    let result: Result
    try {
      result = await engine.sql.transaction().execute((tx) => {
        followUps.set(tx, waiting)
        return runIn(tx, work)
      })
    } catch (error) {
      if (retries === 0 || systemCode(error) !== DEADLOCK) throw error
      await sleep(Math.random() * RETRY_WITHIN_MS)
      return commit(work, retries - 1)
    }
    for (const followUp of waiting) {
      try {
        await followUp()
      } catch (error) {
        onFollowUpError(error)
      }
    }
    return result
  }

  return {
    ...engine,
    async write(work, options) {
      const outer = current.getStore()
      if (outer && open.has(outer)) return work(outer)
      return commit(work, options?.retry === false ? 0 : DEADLOCK_RETRIES)
    },
  }
}
