import { resolve } from 'node:path'
import type { Context } from '../../app/index.ts'
import { describeError } from '../../platform/errors/index.ts'
import { clause, type Finding } from './finding.ts'

/** A job that is this late means that no worker is running. */
const OVERDUE_MS = 600_000

async function tryWriting({ db, settings }: Context): Promise<Finding> {
  const name = db.dialect === 'postgres' ? 'PostgreSQL' : `SQLite (${settings.database ?? resolve(settings.data)})`
  try {
    await db.write(async (tx) => {
      await tx.insertInto('mh_notes').values({ name: 'doctor', value: '' }).execute()
      await tx.deleteFrom('mh_notes').where('name', '=', 'doctor').execute()
    })
    return { check: 'database', status: 'ok', message: `${name} is up to date and takes writes.` }
  } catch (error) {
    const advice =
      db.dialect === 'postgres'
        ? 'Point DATABASE_URL at the primary server, with a role that owns the tables.'
        : 'Make room on the disk, and let this user write to the database file and its folder.'
    const message = `${name} takes no writes: ${clause(describeError(error))}.`
    return { check: 'database', status: 'problem', message, advice }
  }
}

async function examineOutbox({ db, url, mailer }: Context): Promise<Finding[]> {
  const jobs = db.sql.selectFrom('mh_jobs').select('last_error').orderBy('id', 'desc').limit(1)
  const failed = await jobs.where('run_at', 'is', null).executeTakeFirst()
  const overdue = await jobs.where('run_at', '<', Date.now() - OVERDUE_MS).executeTakeFirst()
  const findings: Finding[] = []
  if (failed) {
    const message = `The outbox holds work that was given up: ${clause(failed.last_error ?? '')}.`
    const advice = `Retry or discard it at ${url}/admin/outbox.`
    findings.push({ check: 'database', status: 'warning', message, advice })
  }
  // Paused mail is late too, and has a finding of its own.
  if (overdue && !(await mailer.pause.current())) {
    const message = 'The outbox holds work that has been due for over ten minutes.'
    findings.push({ check: 'database', status: 'warning', message, advice: 'Keep "moothall serve" running.' })
  }
  return findings
}

export async function examineDatabase(context: Context): Promise<Finding[]> {
  return [await tryWriting(context), ...(await examineOutbox(context))]
}
