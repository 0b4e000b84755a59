import { randomUUID } from 'node:crypto'
import type { Sql, Tx } from '../../../platform/db/index.ts'
import { MoothallError } from '../../../platform/errors/index.ts'
import { networkOf } from '../../../platform/limits/index.ts'
import type { Person } from '../../../platform/viewer/index.ts'
import { limitMail, queueAccountMail } from '../account-mail.ts'
import type { Caller, Context } from '../context.ts'
import { personByEmail, personById } from '../find.ts'
import { endSessionsOf } from '../sessions.ts'
import { deadLink, dropTicketsOf, issueTicket, readTicket, spendTicket } from '../tickets.ts'
import { hashPassword, matchesHash } from './password-hash.ts'
import { type Arrival, type LinkRequest, requireWay, signInEmail, waysIn } from './ways.ts'

export const PASSWORD_LENGTH = { min: 8, max: 128 }
/** The `provider_id` of the rows in mh_accounts that hold passwords. */
const PASSWORD_PROVIDER = 'credential'

/** Slow on purpose: call it outside a transaction. */
export async function hashNewPassword(password: string): Promise<string> {
  const { min, max } = PASSWORD_LENGTH
  if (password.length < min || password.length > max) {
    const details = { field: 'password', params: PASSWORD_LENGTH }
    throw new MoothallError('invalid_password', `A password has ${min} to ${max} characters.`, details)
  }
  return hashPassword(password)
}

/** Also signs the person out everywhere, and cancels the links that they were sent. */
export async function storePassword(tx: Tx, personId: string, hash: string): Promise<void> {
  const changes = { password: hash, updated_at: Date.now() }
  const key = { provider_id: PASSWORD_PROVIDER, account_id: personId }
  await tx
    .insertInto('mh_accounts')
    .values({ id: randomUUID(), person_id: personId, created_at: Date.now(), ...key, ...changes })
    .onConflict((conflict) => conflict.columns(['provider_id', 'account_id']).doUpdateSet(changes))
    .execute()
  await endSessionsOf(tx, personId)
  await dropTicketsOf(tx, personId)
}

async function storedHash(sql: Sql, personId: string): Promise<string | undefined> {
  const accounts = sql.selectFrom('mh_accounts').select('password').where('provider_id', '=', PASSWORD_PROVIDER)
  return (await accounts.where('account_id', '=', personId).executeTakeFirst())?.password ?? undefined
}

export async function hasPassword(sql: Sql, personId: string): Promise<boolean> {
  return (await storedHash(sql, personId)) !== undefined
}

export async function checkPassword({ context, viewer }: Caller, address: string, password: string): Promise<Person> {
  requireWay(context, 'password')
  const email = signInEmail(address)
  await context.limits.spend('signIn', networkOf(viewer.ip))
  await context.limits.spend('signIn', email)
  // An unknown address takes the same steps as a known one, and so the same time.
  const person = await personByEmail(context.db.sql, email)
  const hash = await storedHash(context.db.sql, person?.id ?? '')
  if (password.length <= PASSWORD_LENGTH.max && (await matchesHash(password, hash)) && person) return person
  throw new MoothallError('wrong_password', 'That address and password do not match an account.')
}

/** Before a new way in is added, for which a browser that was left signed in is not enough. */
export async function confirmPassword(caller: Caller, person: Person, password: string): Promise<void> {
  if (waysIn(caller.context).password && (await hasPassword(caller.context.db.sql, person.id))) {
    await checkPassword(caller, person.email ?? '', password)
  }
}

export async function changePassword(caller: Caller, given: { current: string; password: string }): Promise<void> {
  const person = await checkPassword(caller, caller.viewer.person?.email ?? '', given.current)
  const hash = await hashNewPassword(given.password)
  await caller.context.db.write((tx) => storePassword(tx, person.id, hash))
}

/** The address of a page, good once, on which the person chooses a password. */
export async function resetLink(context: Context, tx: Tx, { id, email }: Person, next?: string): Promise<string> {
  return `${context.url}/reset-password/${await issueTicket(tx, 'reset', { personId: id, email, next })}`
}

/** Answers alike whether or not the address has an account. */
export async function mailResetLink({ context, viewer }: Caller, { email, next }: LinkRequest): Promise<void> {
  requireWay(context, 'password')
  const to = signInEmail(email)
  await limitMail(context, viewer, to)
  const person = await personByEmail(context.db.sql, to)
  if (!person) return
  await context.db.write(async (tx) => {
    const href = await resetLink(context, tx, person, next)
    await queueAccountMail(context, tx, 'reset', { to, href, locale: person.locale ?? viewer.locale })
  })
}

/** Whose password a reset link would set. A link that went to a former address is dead. */
export async function readResetLink(context: Context, token: string): Promise<Person> {
  requireWay(context, 'password')
  const { personId, email } = await readTicket(context.db.sql, 'reset', token)
  const person = await personById(context.db.sql, personId)
  if (person?.email !== email) throw deadLink()
  return person
}

export async function resetPassword(context: Context, token: string, password: string): Promise<Arrival> {
  const person = await readResetLink(context, token)
  const hash = await hashNewPassword(password)
  return context.db.write(async (tx) => {
    const { next } = await spendTicket(tx, 'reset', token)
    await storePassword(tx, person.id, hash)
    return { person, next }
  })
}
