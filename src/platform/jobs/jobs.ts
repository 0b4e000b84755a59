import type { Logger } from '../config/index.ts'
import { afterCommit, type Database, type Tx } from '../db/index.ts'
import { describeError } from '../errors/index.ts'
import { type Job, Postpone } from './job.ts'
import { Lane, type Room } from './lane.ts'
import { claimDue, dueKinds, finish, insertJobs, LEASE_MS, recordFailure, renewLease } from './outbox.ts'

const POLL_MS = 1000
const CHORE_INTERVAL_MS = 600_000
export const JOBS_AT_ONCE = 8

/**
 * The outbox: work that is promised in a transaction and done afterwards, at least once. Each kind of job has a lane
 * of its own unless it names a shared one, so a slow kind holds up no other.
 */
export class Jobs {
  readonly #db: Database
  readonly #log: Logger
  readonly #kinds = new Map<string, { lane: Lane; handler(job: Job): Promise<unknown> }>()
  readonly #lanes = new Map<string, Lane>()
  readonly #chores: (() => Promise<unknown>)[] = []
  readonly #upkeep = new Set<Promise<unknown>>()
  #timers: NodeJS.Timeout[] = []
  #polling = false

  constructor(db: Database, log: Logger) {
    this.#db = db
    this.#log = log
  }

  /** Sets up a lane that kinds of job can name, or that has other room than usual. */
  addLane(name: string, room: Room): Lane {
    const lane: Lane = new Lane(room, {
      claim: (kinds, limit) => claimDue(this.#db, kinds, limit),
      run: (job) => this.#run(job, lane).catch((err) => this.#log.error({ err }, 'The outbox cannot be updated')),
      onRoom: () => this.#wake(lane),
    })
    this.#lanes.set(name, lane)
    return lane
  }

  /** For work outside the database. It may be repeated after a crash. */
  handle<Payload>(kind: string, handler: (payload: Payload) => Promise<unknown>, lane = kind): void {
    this.#addKind(kind, lane, async (job) => {
      await handler(JSON.parse(job.payload))
      await finish(this.#db.sql, job)
    })
  }

  /** For work inside the database. It commits with the job's removal, and so happens exactly once. */
  handleOnce<Payload>(kind: string, handler: (tx: Tx, payload: Payload) => Promise<unknown>, lane = kind): void {
    // One at a time. Together they would hold the event loop through one long SQLite commit, or fill PostgreSQL's pool.
    let previous: Promise<unknown> = Promise.resolve()
    this.#addKind(kind, lane, (job) => {
      const done = previous.then(() =>
        this.#db.write(async (tx) => {
          if (await finish(tx, job)) await handler(tx, JSON.parse(job.payload))
        }),
      )
      previous = done.catch(() => undefined)
      return done
    })
  }

  /** Housekeeping that every server process runs every ten minutes, so it must be safe to repeat. */
  addChore(chore: () => Promise<unknown>): void {
    this.#chores.push(chore)
  }

  async enqueue(tx: Tx, kind: string, ...payloads: unknown[]): Promise<void> {
    if (payloads.length === 0) return
    await insertJobs(tx, kind, payloads)
    const lane = this.#kinds.get(kind)?.lane
    if (lane) afterCommit(tx, () => this.#wake(lane))
  }

  start(): void {
    this.#timers = [
      setInterval(() => this.#track(this.#poll()), POLL_MS).unref(),
      setInterval(() => this.#track(this.runChores()), CHORE_INTERVAL_MS).unref(),
    ]
    this.#track(this.#poll())
  }

  /** Lets running jobs end. The rest stay in the outbox. */
  async stop(): Promise<void> {
    for (const timer of this.#timers.splice(0)) clearInterval(timer)
    await this.#settle()
  }

  /** Runs whatever is due now, and whatever that causes. */
  async drain(): Promise<void> {
    let started: number[]
    do {
      await this.#settle()
      started = await Promise.all((await this.#dueLanes()).map((lane) => lane.fill()))
    } while (started.some(Boolean) || this.#pending().length > 0)
  }

  async runChores(): Promise<void> {
    for (const chore of this.#chores) await chore().catch((err) => this.#log.error({ err }, 'Housekeeping failed'))
  }

  kindsIn(...lanes: string[]): string[] {
    return lanes.flatMap((name) => this.#lanes.get(name)?.kinds ?? [])
  }

  #addKind(kind: string, laneName: string, handler: (job: Job) => Promise<unknown>): void {
    const lane = this.#lanes.get(laneName) ?? this.addLane(laneName, () => JOBS_AT_ONCE)
    if (!lane.kinds.includes(kind)) lane.kinds.push(kind)
    this.#kinds.set(kind, { lane, handler })
  }

  #pending(): Promise<unknown>[] {
    return [...this.#upkeep, ...[...this.#lanes.values()].flatMap((lane) => lane.pending)]
  }

  async #settle(): Promise<void> {
    for (let pending = this.#pending(); pending.length > 0; pending = this.#pending()) await Promise.allSettled(pending)
  }

  async #dueLanes(): Promise<Lane[]> {
    const due = await dueKinds(this.#db, [...this.#kinds.keys()])
    return [...this.#lanes.values()].filter((lane) => lane.kinds.some((kind) => due.includes(kind)))
  }

  /** Finds the jobs that other processes queued, and those whose wait is over. */
  async #poll(): Promise<void> {
    if (this.#polling) return
    this.#polling = true
    try {
      for (const lane of await this.#dueLanes()) this.#wake(lane)
    } catch (error) {
      this.#warnUnreadable(error)
    } finally {
      this.#polling = false
    }
  }

  #wake(lane: Lane): void {
    if (this.#timers.length > 0) lane.fill().catch((error) => this.#warnUnreadable(error))
  }

  #warnUnreadable(error: unknown): void {
    this.#log.warn({}, `The outbox cannot be read: ${describeError(error)}`)
  }

  #track(work: Promise<void>): void {
    const tracked = work
      .catch((err) => this.#log.error({ err }, 'The outbox cannot be updated'))
      .finally(() => this.#upkeep.delete(tracked))
    this.#upkeep.add(tracked)
  }

  async #run(job: Job, lane: Lane): Promise<void> {
    const renewal = setInterval(() => this.#track(renewLease(this.#db.sql, job)), LEASE_MS / 3).unref()
    try {
      await this.#kinds
        .get(job.kind)
        ?.handler(job)
        .finally(() => clearInterval(renewal))
    } catch (error) {
      const again = await recordFailure(this.#db.sql, job, error)
      // Work in short steps postpones itself by no time, and should not wait for the next poll.
      if (error instanceof Postpone) return this.#wake(lane)
      const outcome = again ? 'will be tried again' : 'has been given up'
      this.#log.warn({ job: job.id, kind: job.kind }, `A "${job.kind}" job ${outcome}: ${describeError(error)}`)
    }
  }
}
