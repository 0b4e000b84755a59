import type { Sql } from '../../platform/db/index.ts'
import { MoothallError } from '../../platform/errors/index.ts'
import { type Person, requirePerson, signedInPerson, type Viewer } from '../../platform/viewer/index.ts'
import { limitMail, queueAccountMail } from './account-mail.ts'
import { listApiKeys } from './api-keys.ts'
import type { Caller, Context } from './context.ts'
import { confirmPassword } from './sign-in/passwords.ts'
import { signInEmail } from './sign-in/ways.ts'
import { changePerson, type PersonChanges } from './store.ts'
import { deadLink, issueTicket, readTicket, spendTicket } from './tickets.ts'
import { userGroupsOf } from './user-groups.ts'

/** `current` is the password. */
type NewAddress = { email: string; current: string }
type ProfileChanges = Pick<PersonChanges, 'name' | 'handle' | 'website' | 'locale' | 'notify'>

function setByHost(field: string): MoothallError {
  const message = 'This comes from the application that you sign in to. Change it there.'
  return new MoothallError('set_by_host', message, { status: 409, field })
}

/** A banned person may change what mail they get, and nothing that others see. */
export async function editProfile(context: Context, viewer: Viewer, changes: ProfileChanges): Promise<Person> {
  const { name, handle, website, locale, notify } = changes
  const isPublic = [name, handle, website].some((value) => value !== undefined)
  const person = isPublic ? requirePerson(viewer) : signedInPerson(viewer)
  if (person.hostId !== null && name !== undefined && name !== person.name) throw setByHost('name')
  if (locale && !context.catalogue.locales.includes(locale)) {
    const list = context.catalogue.locales.join(', ')
    const message = `Choose one of these languages: ${list}.`
    throw new MoothallError('unknown_locale', message, { field: 'locale', params: { list } })
  }
  return context.db.write((tx) => changePerson(context, tx, person.id, { name, handle, website, locale, notify }))
}

export async function hasOwnPicture(sql: Sql, personId: string): Promise<boolean> {
  const row = await sql.selectFrom('mh_people').select('own_picture').where('id', '=', personId).executeTakeFirst()
  return Boolean(row?.own_picture)
}

/** Mails a link that makes the address the viewer's own. Until it is spent, nothing changes. */
export async function mailAddressLink({ context, viewer }: Caller, given: NewAddress): Promise<void> {
  const [person, to] = [requirePerson(viewer), signInEmail(given.email)]
  if (person.hostId !== null && to !== person.email) throw setByHost('email')
  // An address is a way to reset the password, so a browser that was left signed in is not enough.
  await confirmPassword({ context, viewer }, person, given.current)
  await limitMail(context, viewer, to)
  await context.db.write(async (tx) => {
    const href = `${context.url}/account/email/${await issueTicket(tx, 'address', { personId: person.id, email: to })}`
    await queueAccountMail(context, tx, 'address', { to, href, locale: viewer.locale })
  })
}

/** The link works only for the person who asked for it, so nobody can be tricked into lending their address. */
export async function readAddressLink(context: Context, viewer: Viewer, token: string): Promise<string> {
  const { id } = requirePerson(viewer)
  const { personId, email } = await readTicket(context.db.sql, 'address', token)
  if (personId !== id) throw deadLink()
  return email
}

export async function spendAddressLink(context: Context, viewer: Viewer, token: string): Promise<Person> {
  await readAddressLink(context, viewer, token)
  return context.db.write(async (tx) => {
    const { personId, email } = await spendTicket(tx, 'address', token)
    return changePerson(context, tx, personId, { email, emailVerified: true })
  })
}

/** All that is held about a person, apart from secrets. Long lists come in pages, for `jsonStream`. */
export async function personalData(context: Context, person: Person): Promise<object> {
  const { sql } = context.db
  const accounts = sql.selectFrom('mh_accounts').select(['provider_id as provider', 'account_id as id'])
  const data = {
    profile: person,
    signInAccounts: await accounts.where('person_id', '=', person.id).execute(),
    userGroups: (await userGroupsOf(sql, person.id)).map(({ name }) => name),
    apiKeys: await listApiKeys(sql, person.id),
  }
  for (const exporter of context.people.exporters) Object.assign(data, await exporter(person))
  return data
}
