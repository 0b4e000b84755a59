import type { Sql, Tx } from '../../../platform/db/index.ts'
import { MoothallError, nothingHere } from '../../../platform/errors/index.ts'
import { normalEmail } from '../../../platform/mailer/index.ts'
import { type Person, requirePerson } from '../../../platform/viewer/index.ts'
import type { Caller, Context } from '../context.ts'
import { usableName, webAddressOf } from '../fields.ts'
import { findPerson, personByEmail } from '../find.ts'
import { createPerson, linkAccount, lockPeople } from '../store.ts'
import type { AccountKey } from '../tables.ts'
import type { ProviderProfile } from './provider-profiles.ts'
import { canSignInByAddress, waysIn } from './ways.ts'

type Refusal = 'email_not_found' | 'account_not_linked' | 'signup_disabled'

async function ownerOf(tx: Tx, key: AccountKey): Promise<string | undefined> {
  const accounts = tx.selectFrom('mh_accounts').select('person_id')
  return (await accounts.where((where) => where.and(key)).executeTakeFirst())?.person_id
}

/** At its first sign-in, a provider's account is linked to the owner of its verified address, or to a new person. */
export async function personForProfile(
  context: Context,
  tx: Tx,
  providerId: string,
  profile: ProviderProfile,
): Promise<Person | Refusal> {
  await lockPeople(context, tx)
  const key = { provider_id: providerId, account_id: profile.accountId }
  const linkedId = await ownerOf(tx, key)
  if (linkedId) return findPerson(tx, linkedId)
  if (!profile.email) return 'email_not_found'

  const { emailVerified } = profile
  const owner = await personByEmail(tx, profile.email)
  if (owner && !emailVerified) return 'account_not_linked'
  if (!owner && !context.settings.accounts.signUp) return 'signup_disabled'
  const email = normalEmail(profile.email)
  const details = {
    name: usableName(profile.name, email),
    picture: webAddressOf(profile.picture),
    email,
    emailVerified,
  }
  return linkAccount(context, tx, owner ?? (await createPerson(context, tx, details)), key)
}

/** For someone who is signed in here and at the provider, so no address has to match. False if it is another's. */
export async function linkProvider(context: Context, tx: Tx, personId: string, key: AccountKey): Promise<boolean> {
  await lockPeople(context, tx)
  const ownerId = await ownerOf(tx, key)
  if (ownerId) return ownerId === personId
  await linkAccount(context, tx, await findPerson(tx, personId), key)
  return true
}

/** The site's providers, and whether the person has an account linked at each. */
export async function providersOf(context: Context, sql: Sql, personId: string) {
  const rows = await sql.selectFrom('mh_accounts').select('provider_id').where('person_id', '=', personId).execute()
  return waysIn(context).providers.map((each) => ({ ...each, linked: rows.some((row) => row.provider_id === each.id) }))
}

export function unlinkProvider({ context, viewer }: Caller, providerId: string): Promise<void> {
  const { id } = requirePerson(viewer)
  return context.db.write(async (tx) => {
    await lockPeople(context, tx)
    const providers = await providersOf(context, tx, id)
    const chosen = providers.find((each) => each.id === providerId)
    if (!chosen) throw nothingHere()
    if (!chosen.linked) return
    const hasAnother = providers.some((each) => each.linked && each !== chosen)
    if (!hasAnother && !canSignInByAddress(context, await findPerson(tx, id))) {
      const message = 'This is your only way to sign in. Add another before you unlink it.'
      throw new MoothallError('last_way_in', message, { status: 409 })
    }
    await tx.deleteFrom('mh_accounts').where('person_id', '=', id).where('provider_id', '=', providerId).execute()
  })
}
