import { isAbsolute } from 'node:path'
import { fileURLToPath } from 'node:url'
import { nearestName } from '../../../platform/config/index.ts'
import type { MoothallError } from '../../../platform/errors/index.ts'
import { isLoopback, OAUTH_OPTIONS, type OAuth } from '../../../platform/oauth/index.ts'
import { oauthOf } from './oauth.ts'
import { invalidUri } from './transport.ts'

export interface Server {
  transport: 'imap' | 'pop3'
  host: string
  port: number
  security: 'tls' | 'starttls' | 'none'
  /** A PEM file of certificates to trust. */
  ca: string | undefined
  user: string
  password: string
  oauth: OAuth | undefined
  folder: string
  archive: string | undefined
  idle: boolean
  delete: boolean
}

export interface Folder {
  transport: (typeof FOLDER_KINDS)[number]
  path: string
  delete: boolean
}

export type Location = Server | Folder

const FOLDER_KINDS = ['maildir', 'mbox', 'mh', 'mmdf', 'babyl'] as const
const SCHEME = /^(?:(imap|pop3)(s|\+ssl|\+tls)?|(gmail|office365)(?:\+ssl)?)$/
const PORTS = { imap: { tls: 993, plain: 143 }, pop3: { tls: 995, plain: 110 } }
const POP3_OPTIONS = ['delete', 'ca', 'plaintext']
const IMAP_OPTIONS = [...POP3_OPTIONS, 'folder', 'archive', 'idle']
const PROVIDER_OPTIONS = [...IMAP_OPTIONS, ...OAUTH_OPTIONS]
const SECRET_OPTIONS = ['client_secret', 'refresh_token']
const RECEIVER_OPTIONS = ['token_url', 'plaintext', 'ca']
const ENCODING_ADVICE = 'In the user and password, write / ? # % as %2F %3F %23 %25.'

function checkOptions(url: URL, known: string[]): void {
  for (const name of url.searchParams.keys()) {
    if (known.includes(name)) continue
    const advice = PROVIDER_OPTIONS.includes(name)
      ? `${url.protocol}// has no option "${name}".`
      : `One of its options is unknown. Did you mean "${nearestName(name, known)}"?`
    throw invalidUri(advice)
  }
}

function switchOf(url: URL, name: string, fallback: boolean): boolean {
  const value = url.searchParams.get(name)
  if (value === null) return fallback
  if (/^(?:|1|true|yes|on)$/i.test(value)) return true
  if (/^(?:0|false|no|off)$/i.test(value)) return false
  throw invalidUri(`"${name}" must be true or false.`)
}

function decoded(text: string): string {
  try {
    const value = decodeURIComponent(text)
    if (!/\p{Cc}/u.test(value)) return value
  } catch {}
  throw invalidUri(ENCODING_ADVICE)
}

function folderOf(url: URL, transport: Folder['transport']): Folder {
  checkOptions(url, ['delete'])
  if (url.host || !isAbsolute(url.pathname)) throw invalidUri(`Give a full path, as in ${transport}:///var/mail/talk.`)
  decoded(url.pathname)
  return { transport, path: fileURLToPath(`file://${url.pathname}`), delete: switchOf(url, 'delete', false) }
}

/** Servers differ on whether case matters in a folder's name, so names that differ only by it count as one. */
export function isSameFolder(one: string, other: string): boolean {
  const plain = (name: string): string =>
    name
      .normalize()
      .toLowerCase()
      .replace(/[/.]+$/, '')
      .trim()
  return plain(one) === plain(other)
}

export function archiveIsSource(): MoothallError {
  return invalidUri('The archive folder is the one that mail is fetched from. Name another.')
}

function serverOf(url: URL, [, protocol, suffix, provider]: RegExpExecArray): Server {
  const transport = protocol === 'pop3' ? 'pop3' : 'imap'
  if (!url.username || !url.hostname || url.pathname.length > 1 || !(url.password || provider)) {
    const folder = transport === 'imap' && url.pathname.length > 1 ? ', and name a folder by adding ?folder=Name' : ''
    throw invalidUri(`Write it as ${url.protocol}//user:password@host${folder}. ${ENCODING_ADVICE}`)
  }
  checkOptions(url, provider ? PROVIDER_OPTIONS : transport === 'imap' ? IMAP_OPTIONS : POP3_OPTIONS)
  const host = url.hostname.replace(/^\[|\]$/g, '').toLowerCase()
  const chosen = provider || suffix === 's' || suffix === '+ssl' ? 'tls' : suffix && 'starttls'
  const plaintext = switchOf(url, 'plaintext', !chosen && isLoopback(host))
  if (chosen && plaintext) throw invalidUri(`"plaintext" goes only with ${transport}://.`)
  const server: Server = {
    transport,
    host,
    port: Number(url.port) || PORTS[transport][chosen === 'tls' ? 'tls' : 'plain'],
    security: chosen || (plaintext ? 'none' : 'starttls'),
    ca: url.searchParams.get('ca') || undefined,
    user: decoded(url.username),
    password: decoded(url.password),
    oauth: provider ? oauthOf(provider, url) : undefined,
    folder: url.searchParams.get('folder') || 'INBOX',
    archive: url.searchParams.get('archive') || undefined,
    idle: transport === 'imap' && switchOf(url, 'idle', true),
    delete: switchOf(url, 'delete', false),
  }
  if (server.archive && server.delete) throw invalidUri('Choose either "archive" or "delete".')
  if (server.archive && isSameFolder(server.archive, server.folder)) throw archiveIsSource()
  return server
}

/** No error repeats any of the URI's values, as a mistyped password may have ended up in any of them. */
export function parseUri(uri: string): Location {
  const text = uri.trim()
  if (!URL.canParse(text) || text.includes('#')) {
    throw invalidUri(`Write it as imap+ssl://user:password@host. ${ENCODING_ADVICE}`)
  }
  const url = new URL(text)
  const scheme = url.protocol.slice(0, -1)
  const kind = FOLDER_KINDS.find((each) => each === scheme)
  if (kind) return folderOf(url, kind)
  const match = SCHEME.exec(scheme)
  if (match) return serverOf(url, match)
  const schemes = ['imap+ssl', 'imap+tls', 'pop3+ssl', 'pop3+tls', 'gmail+ssl', 'office365', ...FOLDER_KINDS]
  throw invalidUri(`It must start with one of ${schemes.map((each) => `${each}://`).join(', ')}.`)
}

/** A valid URI as it may be shown and stored: without its password and tokens. */
export function withoutSecrets(uri: string): string {
  const url = new URL(uri.trim())
  url.password = ''
  for (const name of SECRET_OPTIONS) if (url.searchParams.has(name)) url.searchParams.delete(name)
  return url.href
}

/** Lets a URI be edited as it is shown. Secrets carry over only while they would go to the same place. */
export function withSecretsOf(saved: string, edited: string): string {
  if (!URL.canParse(edited.trim())) return edited
  const [before, after] = [new URL(saved.trim()), new URL(edited.trim())]
  const receiver = ({ protocol, username, host, searchParams }: URL): string =>
    JSON.stringify([protocol, username, host, ...RECEIVER_OPTIONS.map((name) => searchParams.get(name))])
  if (receiver(before) !== receiver(after)) return edited
  after.password ||= before.password
  for (const name of SECRET_OPTIONS) {
    const value = before.searchParams.get(name)
    if (value && !after.searchParams.has(name)) after.searchParams.set(name, value)
  }
  return after.href
}

export function withRefreshToken(uri: string, token: string): string {
  const url = new URL(uri.trim())
  url.searchParams.set('refresh_token', token)
  return url.href
}

/** For URIs typed in a browser: being an admin gives no access to the server's own files. */
export function refuseLocalSource(uri: string): void {
  if (!uri.trim() || !('path' in parseUri(uri))) return
  throw invalidUri('A folder or file on this server can be added only with the command "moothall mail add".')
}
