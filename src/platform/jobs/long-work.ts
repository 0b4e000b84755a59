import { setImmediate as nextTurn } from 'node:timers/promises'
import { type Expression, type Generated, type SqlBool, sql } from 'kysely'
import { type Database, type Sql, statement, type Tx } from '../db/index.ts'
import { Postpone } from './job.ts'
import type { Jobs } from './jobs.ts'

declare module '../db/database.ts' {
  interface Tables {
    /** A row is there for as long as its work is unfinished, so it also tells readers what to hide. `state` is JSON. */
    mh_long_work: { kind: string; subject: string; state: string; restarts: Generated<number> }
  }
}

const JOB = 'longWork.step'

/** The id of the thread, person or group that is worked on. */
type Subject = string | number
type Key = { kind: string; subject: string }

/** Does a bounded part of the work. Gives the state for the next step, or nothing once all is done. */
export type WorkStep = (tx: Tx, subject: string, state: never) => Promise<unknown>

/** One feature's kinds of long work, each with its state. States outlive releases, so a shape may only grow. */
export interface LongWork<States> {
  /**
   * Takes the first step in `tx`, which is all that a small case needs, and leaves the rest to the outbox. If this work
   * is already under way, it goes on from `state` instead.
   */
  start<Kind extends keyof States & string>(tx: Tx, kind: Kind, subject: Subject, state: States[Kind]): Promise<void>
  /** Takes the remaining steps now, for a caller that must not answer before they are done. By default, of all work. */
  finish(only?: { kind?: keyof States & string; subject?: Subject }): Promise<void>
}

const ofKind = statement((db, { kind }: { kind: string }) =>
  db.selectFrom('mh_long_work').select(['subject', 'state']).where('kind', '=', kind),
)

/** The states of the unfinished work of one kind, by subject. */
export async function unfinished<State>(db: Sql, kind: string): Promise<Map<string, State>> {
  return new Map((await ofKind(db, { kind })).map(({ subject, state }) => [subject, JSON.parse(state)]))
}

/** Holds unless the id in `column` is the subject of unfinished work of this kind. */
export function notSubjectOf(kind: string, column: string): Expression<SqlBool> {
  const subjects = sql`select subject from ${sql.table('mh_long_work')} where kind = ${sql.lit(kind)}`
  return sql`cast(${sql.ref(column)} as text) not in (${subjects})`
}

const byKey = statement((db, { kind, subject }: Key) =>
  db.selectFrom('mh_long_work').selectAll().where('kind', '=', kind).where('subject', '=', subject),
)

/** Runs work that is too large for one transaction. Each step commits with its state, so a crash loses one at most. */
export class LongWorkRunner implements LongWork<Record<string, unknown>> {
  readonly #db: Database
  readonly #jobs: Jobs
  readonly #steps: Record<string, WorkStep>
  #lastStep: Promise<unknown> = Promise.resolve()

  constructor(db: Database, jobs: Jobs, steps: Record<string, WorkStep>) {
    this.#db = db
    this.#jobs = jobs
    this.#steps = steps
    jobs.handle(JOB, async (key: Key) => {
      if (await this.step(key)) throw new Postpone(0)
    })
    jobs.addChore(() => this.resume())
  }

  async start(tx: Tx, kind: string, subject: Subject, first: unknown): Promise<void> {
    const key = { kind, subject: String(subject) }
    const [underWay] = await byKey(tx, key)
    const next = underWay ? first : await this.#run(tx, key, first)
    if (next === undefined) return
    const state = JSON.stringify(next)
    const { restarts } = await tx
      .insertInto('mh_long_work')
      .values({ ...key, state })
      .onConflict((conflict) =>
        conflict
          .columns(['kind', 'subject'])
          .doUpdateSet((row) => ({ state, restarts: row('mh_long_work.restarts', '+', 1) })),
      )
      .returning('restarts')
      .executeTakeFirstOrThrow()
    if (restarts === 0) await this.#jobs.enqueue(tx, JOB, key)
  }

  async finish({ kind, subject }: { kind?: string; subject?: Subject } = {}): Promise<void> {
    let keys = this.#db.sql.selectFrom('mh_long_work').select(['kind', 'subject'])
    if (kind !== undefined) keys = keys.where('kind', '=', kind)
    if (subject !== undefined) keys = keys.where('subject', '=', String(subject))
    for (const key of await keys.execute()) while (await this.step(key));
  }

  /** Tells whether more is left. A process takes one step at a time, so long work never holds more than one connection. */
  step(key: Key): Promise<boolean> {
    const step = this.#lastStep.then(() => this.#db.write((tx) => this.#advance(tx, key)))
    // SQLite's calls are synchronous, so awaiting them is not enough to let requests in.
    this.#lastStep = step.catch(() => undefined).then(() => nextTurn())
    return step
  }

  /** Gives a job to any work that has none, as when an admin discarded it or the data came from an export. */
  async resume(): Promise<void> {
    const { sql: db } = this.#db
    for (const key of await db.selectFrom('mh_long_work').select(['kind', 'subject']).execute()) {
      const job = db.selectFrom('mh_jobs').select('id').where('kind', '=', JOB)
      if (await job.where('payload', '=', JSON.stringify(key)).executeTakeFirst()) continue
      await this.#db.write((tx) => this.#jobs.enqueue(tx, JOB, key))
    }
  }

  #run(tx: Tx, { kind, subject }: Key, state: unknown): Promise<unknown> {
    const step = this.#steps[kind]
    if (!step) throw new Error(`There is no long work of the kind "${kind}"`)
    return step(tx, subject, state as never)
  }

  async #advance(tx: Tx, key: Key): Promise<boolean> {
    // The row itself is locked last, as in `start`, whose caller may already hold a thread that the step needs.
    await this.#db.lock(tx, `work ${key.kind} ${key.subject}`)
    const [row] = await byKey(tx, key)
    if (!row) return false
    const next = await this.#run(tx, key, JSON.parse(row.state))
    // If it was restarted during the step, these match nothing and the new state stands.
    const same = { ...key, restarts: row.restarts }
    if (next === undefined) {
      const done = tx.deleteFrom('mh_long_work').where((each) => each.and(same))
      return (await done.executeTakeFirstOrThrow()).numDeletedRows === 0n
    }
    const own = tx.updateTable('mh_long_work').where((each) => each.and(same))
    await own.set({ state: JSON.stringify(next) }).execute()
    return true
  }
}
