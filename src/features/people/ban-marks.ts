import { type Sql, statement, type Tx } from '../../platform/db/index.ts'
import { mailboxOf } from '../../platform/mailer/index.ts'
import type { Person } from '../../platform/viewer/index.ts'
import type { Context } from './context.ts'
import { keyedDigests } from './secrets.ts'
import type { AccountKey } from './tables.ts'

/** What someone can be recognised by. */
interface Identifiers {
  email?: string | null
  hostId?: string | null
  accounts?: AccountKey[]
}

function digestsOf(context: Context, { email, hostId, accounts = [] }: Identifiers): string[] {
  const values = accounts.map(({ provider_id, account_id }) => ['account', provider_id, account_id])
  if (email) values.push(['email', mailboxOf(email)])
  if (hostId) values.push(['host', hostId])
  return values.flatMap((value) => keyedDigests(context, 'ban-mark', value))
}

/** An unconfirmed address is left out: it may be someone else's. */
export async function identifiersOf(sql: Sql, { id, email, emailVerified, hostId }: Person): Promise<Identifiers> {
  const linked = sql.selectFrom('mh_accounts').select(['provider_id', 'account_id']).where('password', 'is', null)
  return { email: emailVerified ? email : null, hostId, accounts: await linked.where('person_id', '=', id).execute() }
}

/** Keeps a ban in force once its account is deleted. The marks cannot be read back. */
export async function leaveBanMarks(context: Context, tx: Tx, person: Person): Promise<void> {
  const rows = digestsOf(context, await identifiersOf(tx, person)).map((digest) => ({ digest, ban_id: person.id }))
  if (rows.length > 0) await tx.insertInto('mh_ban_marks').values(rows).execute()
}

const marksWith = statement((sql, { digest }: { digest: string }) =>
  sql.selectFrom('mh_ban_marks').select('ban_id').where('digest', '=', digest),
)

export async function hasBanMark(context: Context, sql: Sql, identifiers: Identifiers): Promise<boolean> {
  for (const digest of digestsOf(context, identifiers)) if ((await marksWith(sql, { digest })).length > 0) return true
  return false
}

/** Removes all the marks of each ban that one of the identifiers matches. False if there was none. */
export async function liftBanMarks(context: Context, sql: Sql, identifiers: Identifiers): Promise<boolean> {
  const digests = digestsOf(context, identifiers)
  if (digests.length === 0) return false
  const bans = sql.selectFrom('mh_ban_marks').select('ban_id').where('digest', 'in', digests)
  return (await sql.deleteFrom('mh_ban_marks').where('ban_id', 'in', bans).returning('ban_id').execute()).length > 0
}

const bansOf = statement((sql, { email, mailbox, digest }: { email: string; mailbox: string; digest: string }) =>
  sql
    .selectFrom('mh_people')
    .select('id')
    .where('email', 'in', [email, mailbox])
    .where('banned', '=', true)
    .unionAll(sql.selectFrom('mh_ban_marks').select('ban_id as id').where('digest', '=', digest)),
)

/** Whether the address is that of a banned person, who may since have deleted their account. */
export async function isBannedAddress(context: Context, email: string): Promise<boolean> {
  const mailbox = mailboxOf(email)
  for (const digest of digestsOf(context, { email })) {
    if ((await bansOf(context.db.sql, { email, mailbox, digest })).length > 0) return true
  }
  return false
}
