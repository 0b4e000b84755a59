import { unescape as percentDecode } from 'node:querystring'
import { isLoopback, OAUTH_OPTIONS } from '../oauth/index.ts'
import { senderAddress } from './address.ts'
import { greetingName, oauthIn } from './smtp-address.ts'
import { sortFailure, TransportFault } from './smtp-faults.ts'
import { SmtpTokens, type TokenStore } from './smtp-tokens.ts'
import { forNodemailer, headersForRelay, type Transport } from './transports.ts'

const TIMEOUTS = { connectionTimeout: 20_000, greetingTimeout: 20_000, socketTimeout: 60_000 }
const MAX_REPLY_LENGTH = 1000

interface SmtpSetup {
  smtp: string
  /** Our public address. */
  url: string
  /** The usual sender. */
  from: string
  connections: number
  store?: TokenStore
}

export interface SmtpTransport extends Transport {
  /** Connects and signs in, and sends nothing. */
  verify(): Promise<unknown>
  close(): void
}

/** What Nodemailer finds in an address overrides its other options. */
function withoutOwnOptions(address: URL, usesOAuth: boolean): string {
  const url = new URL(address)
  for (const name of [...OAUTH_OPTIONS, 'maxConnections']) url.searchParams.delete(name)
  if (usesOAuth) Object.assign(url, { username: '', password: '' })
  return url.href
}

/** A server may repeat what it was sent. */
function withoutSecrets(text: string, secrets: (string | undefined)[]): string {
  const hide = (rest: string, secret = ''): string => (secret.length > 3 ? rest.replaceAll(secret, '***') : rest)
  const hidden = secrets.reduce<string>(hide, text).replace(/\b(AUTH (?:PLAIN|XOAUTH2)) [\w+/=]{16,}/gi, '$1 ***')
  return hidden.replace(/\p{Cc}/gu, ' ').slice(0, MAX_REPLY_LENGTH)
}

export async function smtpTransport({ smtp, url, from, connections, store }: SmtpSetup): Promise<SmtpTransport> {
  const { createTransport } = await import('nodemailer')
  const address = new URL(smtp)
  const oauth = oauthIn(address)
  const tokens = typeof oauth === 'object' ? new SmtpTokens(oauth, store) : undefined
  const pool = createTransport({
    url: withoutOwnOptions(address, tokens !== undefined),
    name: greetingName(url, from),
    pool: true,
    maxConnections: connections,
    // Once, for a connection that the server had closed while it was idle. The outbox does all other retrying.
    maxRequeues: 1,
    ...TIMEOUTS,
    ...(tokens && {
      auth: { type: 'OAuth2', user: percentDecode(address.username) },
      requireTLS: !isLoopback(address.hostname),
    }),
  })
  if (tokens) {
    pool.set('oauth2_provision_cb', (_user, renew, done) => {
      if (renew) tokens.forget()
      tokens.get().then((token) => done(null, token), done)
    })
  }

  function fail(error: unknown, to = '', fromUsualSender = true): never {
    const secrets = [percentDecode(address.password), ...(tokens?.secrets ?? [])]
    const failure = sortFailure(error, { to, fromUsualSender }, (text) => withoutSecrets(text, secrets))
    if (failure instanceof TransportFault && failure.kind === 'login') tokens?.forget()
    throw failure
  }

  const added = headersForRelay(smtp)
  return {
    send: (mail) =>
      pool
        .sendMail(forNodemailer({ ...mail, headers: { ...added, ...mail.headers } }))
        .catch((error) => fail(error, mail.to, senderAddress(mail.from) === senderAddress(from))),
    verify: () => pool.verify().catch((error) => fail(error)),
    close: () => pool.close(),
  }
}
