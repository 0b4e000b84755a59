import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'
import { fullDisk, MoothallError, systemCode } from '../../errors/index.ts'
import type { Connection } from './connection.ts'

const MAX_TRANSACTIONS_PER_COMMIT = 256
const LOCK_PATIENCE_MS = 30_000
const LOCK_RETRY_MS = 2
const GATHER_MS = 20
/** How long transactions may keep the event loop before others get a turn. */
const WORK_MS = 25
/** 16 MiB. Posts change the same few pages again and again, and a checkpoint copies each page once. */
const PAGES_PER_CHECKPOINT = 4000

/** A transaction's exclusive use of the writing connection. */
export interface Turn {
  /** False once SQLite has rolled back by itself, as it does on a full disk. */
  readonly alive: boolean
  /** Resolves when the work is on disk. */
  commit(): Promise<void>
  rollBack(): void
}

interface Waiter<Value> {
  resolve(value: Value): void
  reject(error: unknown): void
}

/** A request that is read in one turn of the event loop does its work after the next has begun. */
async function letRequestsRun(): Promise<void> {
  await nextTurn()
  await nextTurn()
}

/**
 * SQLite has one writer and each durable commit costs a sync. So transactions take turns inside savepoints,
 * and those that arrive together share one commit. None is told that it succeeded before that commit has.
 */
export class Writer {
  readonly connection: Connection
  readonly #queue: Waiter<Turn>[] = []
  #serving: Promise<void> | undefined
  #scratchSpace = 'file'
  #pauseAt = 0

  constructor(connection: Connection) {
    this.connection = connection
    // Waiting inside SQLite would stop the event loop, and with it every reader.
    connection.handle.pragma('busy_timeout = 0')
    connection.handle.pragma(`wal_autocheckpoint = ${PAGES_PER_CHECKPOINT}`)
  }

  takeTurn(): Promise<Turn> {
    return new Promise((resolve, reject) => {
      this.#queue.push({ resolve, reject })
      this.#serving ??= this.#serve()
    })
  }

  async idle(): Promise<void> {
    await this.#serving
  }

  get isPauseDue(): boolean {
    return performance.now() > this.#pauseAt
  }

  async pause(): Promise<void> {
    await letRequestsRun()
    this.#pauseAt = performance.now() + WORK_MS
  }

  async #serve(): Promise<void> {
    do {
      await this.#gather()
      try {
        this.#placeScratchSpace()
        await this.#begin()
      } catch (error) {
        for (const waiter of this.#queue.splice(0)) waiter.reject(error)
        break
      }
      this.#pauseAt = performance.now() + WORK_MS
      await this.#runBatch()
    } while (this.#queue.length > 0)
    this.#serving = undefined
  }

  /** Waits while others keep joining the line, but never for a timer: alone, a transaction starts at once. */
  async #gather(): Promise<void> {
    const deadline = performance.now() + GATHER_MS
    let waiting: number
    do {
      waiting = this.#queue.length
      await letRequestsRun()
    } while (this.#queue.length > waiting && performance.now() < deadline)
  }

  /** Many small transactions keep their savepoints in memory. One alone may be huge, and gets files. */
  #placeScratchSpace(): void {
    const place = this.#queue.length > 1 ? 'memory' : 'file'
    if (place !== this.#scratchSpace) this.connection.handle.pragma(`temp_store = ${place}`)
    this.#scratchSpace = place
  }

  async #begin(): Promise<void> {
    const deadline = performance.now() + LOCK_PATIENCE_MS
    for (;;) {
      try {
        return this.connection.run('begin immediate')
      } catch (cause) {
        if (!systemCode(cause)?.startsWith('SQLITE_BUSY')) throw cause
        if (performance.now() > deadline) {
          const message = 'Another program has kept the database locked for 30 seconds. Try again when it is done.'
          throw new MoothallError('database_busy', message, { status: 503, cause })
        }
        await sleep(LOCK_RETRY_MS)
      }
    }
  }

  async #runBatch(): Promise<void> {
    const { handle } = this.connection
    const finished: Waiter<void>[] = []
    try {
      for (let turns = 0; turns < MAX_TRANSACTIONS_PER_COMMIT && handle.inTransaction; turns++) {
        if (this.#queue.length === 0) break
        // A savepoint copies each page before it changes. The first transaction needs none: rolling back loses nothing else.
        const first = turns === 0
        if (!first) this.connection.run('savepoint turn')
        const keep = await this.#lend(finished)
        if (!handle.inTransaction) break
        if (!keep) this.connection.run(first ? 'rollback' : 'rollback to turn')
        if (!first) this.connection.run('release turn')
        else if (!keep) return
      }
      if (!handle.inTransaction) throw fullDisk()
      this.connection.run('commit')
      for (const waiter of finished) waiter.resolve()
    } catch (error) {
      for (const waiter of finished) waiter.reject(error)
      if (handle.inTransaction) this.connection.run('rollback')
    }
  }

  /** Hands the connection to the next in line, and tells whether their work is to be kept. */
  #lend(finished: Waiter<void>[]): Promise<boolean> {
    const { handle } = this.connection
    return new Promise((handBack) => {
      this.#queue.shift()?.resolve({
        get alive() {
          return handle.inTransaction
        },
        commit: () =>
          new Promise((resolve, reject) => {
            finished.push({ resolve, reject })
            handBack(true)
          }),
        rollBack: () => handBack(false),
      })
    })
  }
}
