import { randomUUID } from 'node:crypto'
import { type Sql, statement } from '../../platform/db/index.ts'
import { DAY_MS } from '../../platform/time.ts'
import type { Person } from '../../platform/viewer/index.ts'
import { digestOf, newSecret } from './secrets.ts'
import { toPerson } from './tables.ts'

export const SESSION_MS = 30 * DAY_MS

export interface Session {
  id: string
  person: Person
  /** Set for the widget's token, which is good on that site alone. */
  site: string | null
}

interface SessionOptions {
  site?: string
  /** When that session ends, so does this one. */
  parentId?: string
  lifetimeMs?: number
}

/** Gives the token, of which only a digest is kept. */
export async function startSession(sql: Sql, personId: string, options: SessionOptions = {}): Promise<string> {
  const [token, now] = [newSecret(), Date.now()]
  const { site, parentId, lifetimeMs = SESSION_MS } = options
  const times = { created_at: now, updated_at: now, expires_at: now + lifetimeMs }
  const row = { id: randomUUID(), token: digestOf(token), person_id: personId, site, parent_id: parentId, ...times }
  await sql.insertInto('mh_sessions').values(row).execute()
  return token
}

/** One indexed read and no cache, so that a ban or a sign-out holds at once in every process. */
const liveSession = statement((sql, { digest, now }: { digest: string; now: number }) =>
  sql
    .selectFrom('mh_sessions as session')
    .innerJoin('mh_people as person', 'person.id', 'session.person_id')
    .selectAll('person')
    .select(['session.id as session_id', 'session.site'])
    .where('session.token', '=', digest)
    .where('session.expires_at', '>', now),
)

export async function findSession(sql: Sql, token: string): Promise<Session | undefined> {
  const [row] = await liveSession(sql, { digest: digestOf(token), now: Date.now() })
  return row && { id: row.session_id, person: toPerson(row), site: row.site }
}

/** The widget's session ends with the one that began it, or else the next click on "Sign in" would ask for nothing. */
export async function endSession(sql: Sql, token: string): Promise<void> {
  const session = sql.selectFrom('mh_sessions').where('token', '=', digestOf(token))
  const root = session.select(({ fn }) => fn.coalesce('parent_id', 'id').as('id'))
  await sql.deleteFrom('mh_sessions').where('id', 'in', root).execute()
}

export async function endSessionsOf(sql: Sql, personId: string): Promise<void> {
  await sql.deleteFrom('mh_sessions').where('person_id', '=', personId).execute()
}
