import type { Generated, Selectable } from 'kysely'
import type { Tx } from '../db/index.ts'

interface JobsTable {
  id: Generated<number>
  kind: string
  payload: string
  /** When it is next due. A claim moves this ahead by the lease; null means that it failed for good. */
  run_at: number | null
  attempts: Generated<number>
  last_error: string | null
  created_at: number
}

declare module '../db/database.ts' {
  interface Tables {
    mh_jobs: JobsTable
  }
}

export type Job = Selectable<JobsTable>

/** Adds one feature's kinds of job to the outbox. Payloads outlive releases, so a shape may only grow. */
export interface Outbox<Payloads> {
  enqueue<Kind extends keyof Payloads & string>(tx: Tx, kind: Kind, ...payloads: Payloads[Kind][]): Promise<void>
}

/**
 * A plain function may be repeated after a crash. `once` commits with the job's removal, for work in the database.
 * `lane` names a lane that the kind shares with others.
 */
export type JobHandler<Context, Payload> = { lane?: string } & (
  | ((context: Context, payload: Payload) => Promise<unknown>)
  | { once(context: Context, tx: Tx, payload: Payload): Promise<unknown> }
)

/** Thrown by a handler where trying again cannot help. The job stays, for an admin to see and retry. */
export class GiveUp extends Error {}

/** Thrown by a handler to run later without using up an attempt. */
export class Postpone extends Error {
  readonly delayMs: number
  /** Shown to admins as the job's last error. */
  readonly reason: string | undefined

  constructor(delayMs: number, reason?: string) {
    super('postponed')
    this.delayMs = delayMs
    this.reason = reason
  }
}
