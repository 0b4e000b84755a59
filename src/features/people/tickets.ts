import { randomUUID } from 'node:crypto'
import type { Sql, Tx } from '../../platform/db/index.ts'
import { MoothallError } from '../../platform/errors/index.ts'
import { digestOf, newSecret } from './secrets.ts'

const HOUR_MS = 3_600_000
/** How long a link that we mail works. */
export const MAILED_LINK_MS = HOUR_MS

export interface SignInTicket {
  email: string
  name?: string
  passwordHash?: string
  /** The browser that chose the password. */
  guestKey?: string
  next?: string
}

/** What each kind of one-time link stands for. */
interface Tickets {
  'sign-in': SignInTicket
  reset: { personId: string; email: string | null; next?: string }
  address: { personId: string; email: string }
  setup: object
}

type Kind = keyof Tickets

const TICKET_MS: Record<Kind, number> = {
  'sign-in': MAILED_LINK_MS,
  reset: MAILED_LINK_MS,
  address: MAILED_LINK_MS,
  setup: 24 * HOUR_MS,
}

const identifierOf = (kind: Kind, token: string): string => `ticket:${kind}:${digestOf(token)}`

export function deadLink(): MoothallError {
  return new MoothallError('dead_link', 'This link has been used or has expired. Ask for a new one.', { status: 410 })
}

/** Gives the token. */
export async function issueTicket<Of extends Kind>(tx: Tx, kind: Of, ticket: Tickets[Of]): Promise<string> {
  const [token, now] = [newSecret(), Date.now()]
  const times = { created_at: now, updated_at: now, expires_at: now + TICKET_MS[kind] }
  const row = { id: randomUUID(), identifier: identifierOf(kind, token), value: JSON.stringify(ticket), ...times }
  await tx.insertInto('mh_verifications').values(row).execute()
  return token
}

function open<Ticket>(row: { value: string; expires_at: number } | undefined): Ticket {
  if (!row || row.expires_at <= Date.now()) throw deadLink()
  return JSON.parse(row.value)
}

export async function readTicket<Of extends Kind>(sql: Sql, kind: Of, token: string): Promise<Tickets[Of]> {
  const tickets = sql.selectFrom('mh_verifications').selectAll()
  return open(await tickets.where('identifier', '=', identifierOf(kind, token)).executeTakeFirst())
}

/** Of several that spend one token at once, one succeeds. */
export async function spendTicket<Of extends Kind>(tx: Tx, kind: Of, token: string): Promise<Tickets[Of]> {
  const tickets = tx.deleteFrom('mh_verifications').returningAll()
  return open(await tickets.where('identifier', '=', identifierOf(kind, token)).executeTakeFirst())
}

/** Cancels the links that were issued for a person. */
export async function dropTicketsOf(tx: Tx, personId: string): Promise<void> {
  const naming = `%"personId":${JSON.stringify(personId)}%`
  await tx.deleteFrom('mh_verifications').where('value', 'like', naming).execute()
}
