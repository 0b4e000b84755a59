import type { Expression, ExpressionBuilder, SqlBool } from 'kysely'
import type { Caller } from '../../http/index.ts'
import { logAction } from '../../platform/action-log/index.ts'
import type { Tables } from '../../platform/db/index.ts'
import { MoothallError } from '../../platform/errors/index.ts'
import { BULK_MAIL, URGENT_MAIL } from '../../platform/mailer/index.ts'
import { peopleById } from '../people/index.ts'
import type { Context } from './context.ts'
import { countUpTo } from './count-up-to.ts'
import { pageById } from './id-pages.ts'

type Choice = { action: 'retry' | 'discard'; id?: number }
type Recipient = { to?: string; email?: string; personId?: string | null }

/** To an admin, urgent mail is mail like any other. */
const shownKind = (kind: string): string => (kind === URGENT_MAIL ? BULK_MAIL : kind)

export function countGivenUp({ db }: Context): Promise<number> {
  return countUpTo(db.sql, db.sql.selectFrom('mh_jobs').select('id').where('run_at', 'is', null))
}

/** Why no mail goes out, if that is so. */
export async function mailPauseOf({ db, jobs, mailer }: Context) {
  const pause = await mailer.pause.current()
  if (!pause) return null
  const mails = db.sql.selectFrom('mh_jobs').select('id').where('kind', 'in', jobs.kindsIn(BULK_MAIL, URGENT_MAIL))
  return {
    waiting: await countUpTo(db.sql, mails.where('run_at', 'is not', null)),
    cause: pause.cause,
    error: pause.reason,
    since: new Date(pause.since),
    nextAttemptAt: new Date(pause.retryAt),
  }
}

/** Nothing else of a payload is shown, since it may hold a link that signs someone in. */
async function recipientsOf(
  { db, jobs }: Context,
  rows: { kind: string; payload: string }[],
): Promise<(string | null)[]> {
  const mailKinds = jobs.kindsIn(BULK_MAIL, URGENT_MAIL)
  const named = rows.map(({ kind, payload }): Recipient => (mailKinds.includes(kind) ? JSON.parse(payload) : {}))
  const people = await peopleById(
    db.sql,
    named.flatMap(({ personId }) => personId ?? []),
  )
  return named.map(({ to, email, personId }) => to ?? email ?? people.get(personId ?? '')?.email ?? null)
}

/** The jobs that have failed at least once, newest first. */
export async function listFailedJobs(
  context: Context,
  cursor?: number,
): Promise<{ jobs: object[]; next: number | null }> {
  const failed = context.db.sql.selectFrom('mh_jobs').selectAll().where('last_error', 'is not', null)
  const { rows, next } = await pageById([failed], cursor)
  const recipients = await recipientsOf(context, rows)
  const jobs = rows.map(({ id, kind, attempts, ...row }, index) => ({
    ...{ id, kind: shownKind(kind), attempts, error: row.last_error, createdAt: new Date(row.created_at) },
    to: recipients[index],
    nextAttemptAt: row.run_at === null ? null : new Date(row.run_at),
  }))
  return { jobs, next }
}

/** Retries or discards one failed job, or with no id all that were given up. Gives how many. */
export function settleJobs({ context, viewer }: Caller<Context>, { action, id }: Choice): Promise<number> {
  return context.db.write(async (tx) => {
    // Only a job that was given up can be retried. Another may be running now, and would be done twice.
    const chosen = (job: ExpressionBuilder<Tables, 'mh_jobs'>): Expression<SqlBool> =>
      job.and([
        action === 'discard' && id !== undefined ? job('last_error', 'is not', null) : job('run_at', 'is', null),
        ...(id === undefined ? [] : [job('id', '=', id)]),
      ])
    const retry = tx.updateTable('mh_jobs').set({ run_at: Date.now(), attempts: 0 }).where(chosen).returning('kind')
    const discard = tx.deleteFrom('mh_jobs').where(chosen).returning('kind')
    const rows = await (action === 'retry' ? retry : discard).execute()
    if (rows.length === 0 && id !== undefined) {
      throw new MoothallError('job_not_found', 'That job is done, or is being tried again.', { status: 404 })
    }
    const subject = [...new Set(rows.map(({ kind }) => shownKind(kind)))].join(', ')
    const logged = action === 'retry' ? 'jobs.retried' : 'jobs.discarded'
    if (rows.length > 0) await logAction(tx, viewer.person, { action: logged, subject, params: { count: rows.length } })
    return rows.length
  })
}
