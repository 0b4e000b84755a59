import { type RawBuilder, sql } from 'kysely'
import { type Database, type Sql, statement, type Tx } from '../db/index.ts'
import { describeError } from '../errors/index.ts'
import { GiveUp, type Job, Postpone } from './job.ts'

export const LEASE_MS = 30_000
const LONGEST_WAIT_MS = 3_600_000
/** With the waits below, about four days: as long as mail servers keep trying. */
const MAX_ATTEMPTS = 110
const ROWS_PER_INSERT = 1000

export async function insertJobs(tx: Tx, kind: string, payloads: unknown[]): Promise<void> {
  const now = Date.now()
  const rows = payloads.map((payload) => ({ kind, payload: JSON.stringify(payload), run_at: now, created_at: now }))
  while (rows.length > 0) await tx.insertInto('mh_jobs').values(rows.splice(0, ROWS_PER_INSERT)).execute()
}

/** One step into the index for each kind, however many jobs there are. */
function earliestOfKinds(listOf: (kinds: string[]) => RawBuilder<unknown>) {
  return statement((db, { kinds }: { kinds: string[] }) => ({
    compile: () =>
      sql<{ kind: string; run_at: number | null }>`
        select wanted.value as kind, (select min(run_at) from ${sql.table('mh_jobs')} where kind = wanted.value) as run_at
        from ${listOf(kinds)}`.compile(db),
  }))
}

const EARLIEST = {
  sqlite: earliestOfKinds((kinds) => sql`json_each(${kinds}) as wanted`),
  postgres: earliestOfKinds((kinds) => sql`unnest(${kinds}::text[]) as wanted (value)`),
}

/** Those of the kinds that have a job due, beginning with the one that has waited longest. */
export async function dueKinds(db: Database, kinds: string[]): Promise<string[]> {
  const rows = await EARLIEST[db.dialect](db.sql, { kinds })
  const now = Date.now()
  return rows
    .flatMap(({ kind, run_at }) => (run_at !== null && run_at <= now ? { kind, run_at } : []))
    .sort((a, b) => a.run_at - b.run_at)
    .map(({ kind }) => kind)
}

type Claim = { kind: string; limit: number; now: number; leaseEnd: number }

function claimOfKind(dialect: Database['dialect']) {
  return statement((db, { kind, limit, now, leaseEnd }: Claim) => {
    const ofKind = db.selectFrom('mh_jobs').select('id').where('kind', '=', kind)
    const due = ofKind.where('run_at', '<=', now).orderBy('run_at').limit(limit)
    // Materialized, or PostgreSQL may run the locking query once for each row and pass the limit.
    return db
      .with(
        (cte) => cte('due').materialized(),
        () => (dialect === 'postgres' ? due.forUpdate().skipLocked() : due),
      )
      .updateTable('mh_jobs')
      .set((job) => ({ run_at: leaseEnd, attempts: job('attempts', '+', 1) }))
      .where('id', 'in', (query) => query.selectFrom('due').select('id'))
      .returningAll()
  })
}

const CLAIM = { sqlite: claimOfKind('sqlite'), postgres: claimOfKind('postgres') }

export async function claimDue(db: Database, kinds: string[], limit: number): Promise<Job[]> {
  const jobs: Job[] = []
  // Looking first also keeps an idle server from taking the write lock.
  for (const kind of await dueKinds(db, kinds)) {
    const now = Date.now()
    jobs.push(...(await CLAIM[db.dialect](db.sql, { kind, limit: limit - jobs.length, now, leaseEnd: now + LEASE_MS })))
    if (jobs.length === limit) break
  }
  return jobs
}

// The attempt number is the claim: once another process has taken the job over, these change nothing.
function updateClaimed(sql: Sql, job: Job, changes: Partial<Job>): Promise<unknown> {
  return sql.updateTable('mh_jobs').set(changes).where('id', '=', job.id).where('attempts', '=', job.attempts).execute()
}

export async function renewLease(sql: Sql, job: Job): Promise<void> {
  await updateClaimed(sql, job, { run_at: Date.now() + LEASE_MS })
}

const deleteClaimed = statement((db, { id, attempts }: Job) =>
  db.deleteFrom('mh_jobs').where('id', '=', id).where('attempts', '=', attempts).returning('id'),
)

/** Tells whether this claim was still the current one. */
export async function finish(sql: Sql, job: Job): Promise<boolean> {
  return (await deleteClaimed(sql, job)).length > 0
}

/** Tells whether the job will be tried again. */
export async function recordFailure(sql: Sql, job: Job, error: unknown): Promise<boolean> {
  if (error instanceof Postpone) {
    const { delayMs, reason: last_error = job.last_error } = error
    await updateClaimed(sql, job, { run_at: Date.now() + delayMs, attempts: job.attempts - 1, last_error })
    return true
  }
  const again = !(error instanceof GiveUp) && job.attempts < MAX_ATTEMPTS
  const wait = Math.min(1000 * 2 ** (job.attempts - 1), LONGEST_WAIT_MS)
  await updateClaimed(sql, job, { run_at: again ? Date.now() + wait : null, last_error: describeError(error) })
  return again
}
