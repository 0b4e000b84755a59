import { z } from 'zod'
import { MoothallError } from '../../../platform/errors/index.ts'
import type { Person } from '../../../platform/viewer/index.ts'
import type { Context } from '../context.ts'
import { validEmail } from '../fields.ts'

export interface WaysIn {
  password: boolean
  link: boolean
  /** Whether a new account can be made with an address alone. */
  signUp: boolean
  providers: { id: string; name: string }[]
}

/** `next` is the page to go to after signing in. */
export type LinkRequest = { email: string; next?: string }
export type Arrival = { person: Person; next?: string }

/** With `identify`, only the host signs people in. Any other way would let them keep a role that it has taken away. */
export function waysIn({ settings: { accounts, identify } }: Context): WaysIn {
  if (identify) return { password: false, link: false, signUp: false, providers: [] }
  const { password, link, signUp, github, google, oidc } = accounts
  const providers = [
    ...oidc.map(({ id, name }) => ({ id, name })),
    ...(github ? [{ id: 'github', name: 'GitHub' }] : []),
    ...(google ? [{ id: 'google', name: 'Google' }] : []),
  ]
  return { password, link, signUp: signUp && (password || link), providers }
}

export function requireWay(context: Context, way: 'password' | 'link' | 'signUp'): void {
  if (waysIn(context)[way]) return
  if (way === 'signUp')
    throw new MoothallError('sign_up_closed', 'This site is not taking new accounts.', { status: 403 })
  throw new MoothallError('way_in_disabled', 'This way of signing in is turned off here.', { status: 403 })
}

const isPlainAddress = (email: string | null): boolean => z.email().safeParse(email).success

/** With a mailed link, or a password, which a mailed link can set. */
export function canSignInByAddress(context: Context, { email, emailVerified }: Person): boolean {
  const { link, password } = waysIn(context)
  return (link || password) && emailVerified && isPlainAddress(email)
}

/** Stricter than `validEmail`: passwords and links are only for addresses in plain ASCII. */
export function signInEmail(text: string): string {
  const email = validEmail(text)
  if (isPlainAddress(email)) return email
  const message = "To sign in, use an address with only a to z, digits and . _ + - ' before the @."
  throw new MoothallError('unsupported_email', message, { field: 'email' })
}
