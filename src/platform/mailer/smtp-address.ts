import { isIP } from 'node:net'
import { hostname as machineName } from 'node:os'
import { OAUTH_OPTIONS, type OAuth, readOAuth } from '../oauth/index.ts'

/** As many mails are composed at once, which must not hold up readers. */
export const MAX_CONNECTIONS = 20
const USUAL_CONNECTIONS = 4
/** Exchange Online refuses a mailbox's fourth connection. */
const MICROSOFT_CONNECTIONS = 3
const MICROSOFT = /(^|\.)(office365\.(com|us)|outlook\.(com|cn))$/i
const GOOGLE = /\.(gmail|googlemail)\.com$/i

/** Nodemailer's own `?maxConnections=` in the address counts where there is no setting. */
export function connectionsFor({ smtp, connections }: { smtp: string; connections?: number }): number {
  const { hostname, searchParams } = new URL(smtp)
  const inAddress = Math.min(Math.floor(Number(searchParams.get('maxConnections'))), MAX_CONNECTIONS)
  const usual = MICROSOFT.test(hostname) ? MICROSOFT_CONNECTIONS : USUAL_CONNECTIONS
  return connections ?? (inAddress > 0 ? inAddress : usual)
}

/** Undefined if the address has no OAuth options, and advice if they will not do. */
export function oauthIn(url: URL): OAuth | string | undefined {
  const { hostname, searchParams, username } = url
  if (!OAUTH_OPTIONS.some((name) => searchParams.has(name))) return undefined
  if (!username) return 'To sign in with OAuth 2 it needs the mailbox as its user: smtp://talk%40example.com@host:587.'
  if (MICROSOFT.test(hostname) || searchParams.has('tenant_id')) return readOAuth('microsoft', 'smtp', url)
  // Any other provider takes the same plain request as Google.
  if (GOOGLE.test(hostname) || searchParams.has('token_url')) return readOAuth('google', 'smtp', url)
  return 'To sign in with OAuth 2 at this host it also needs: token_url.'
}

/** The name for EHLO. RFC 5321, section 4.1.1.1, asks for a full domain name, and some relays refuse anything else. */
export function greetingName(publicUrl: string, sender: string): string {
  const { hostname } = new URL(publicUrl)
  const names = [hostname, /@([^@>]+)>?$/.exec(sender)?.[1] ?? '', machineName()]
  return names.find((name) => /^[a-z\d-]+(\.[a-z\d-]+)+$/i.test(name) && !isIP(name)) ?? 'localhost'
}
