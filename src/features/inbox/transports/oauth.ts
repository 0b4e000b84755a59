import { type OAuth, readOAuth } from '../../../platform/oauth/index.ts'
import { invalidUri } from './transport.ts'

/** Undefined for a Gmail account that signs in with an app password. */
export function oauthOf(provider: string, url: URL): OAuth | undefined {
  const isGmail = provider === 'gmail'
  const hasPassword = url.password && url.password !== 'oauth2'
  const hasGrant = ['client_id', 'client_secret', 'refresh_token'].some((name) => url.searchParams.get(name))
  if (isGmail && hasPassword && !hasGrant) return undefined
  const oauth = readOAuth(isGmail ? 'google' : 'microsoft', 'imap', url)
  if (typeof oauth === 'string') throw invalidUri(oauth)
  return oauth
}
