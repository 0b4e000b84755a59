import { readFile } from 'node:fs/promises'
import type { ImapFlow, ImapFlowError, MailboxObject } from 'imapflow'
import { accessToken, forgetAccessToken } from '../../../platform/oauth/index.ts'
import { TIMEOUT_MS, type Transport, type TransportOptions, type Waiting } from './transport.ts'
import { archiveIsSource, isSameFolder, type Server } from './uri.ts'

/** Routers drop a connection that is silent for long, and servers do after 30 minutes (RFC 2177). */
const RENEW_IDLE_MS = 240_000
const UIDS_PER_COMMAND = 500
const BY_UID = { uid: true }

// The library's own message is "Command failed" whatever the server said.
function explained(error: ImapFlowError): Error {
  const said = error.responseText ?? error.message
  return new Error(error.authenticationFailed ? `The server refused the sign-in: ${said}` : said)
}

type Connection = { client: ImapFlow; folder: MailboxObject }
type Purpose = 'read' | 'change' | 'watch'

async function connect(server: Server, options: TransportOptions, purpose: Purpose): Promise<Connection> {
  const { ImapFlow } = await import('imapflow')
  const { user, oauth, security } = server
  const client = new ImapFlow({
    host: server.host,
    port: server.port,
    secure: security === 'tls',
    doSTARTTLS: security === 'starttls',
    tls: server.ca ? { ca: await readFile(server.ca) } : undefined,
    auth: oauth ? { user, accessToken: await accessToken(oauth, options) } : { user, pass: server.password },
    logger: false,
    disableAutoIdle: purpose !== 'watch',
    autoIdleDelay: 1,
    maxIdleTime: RENEW_IDLE_MS,
    connectionTimeout: TIMEOUT_MS,
    socketTimeout: TIMEOUT_MS + (purpose === 'watch' ? RENEW_IDLE_MS : 0),
  })
  const drop = (): void => client.close()
  options.signal.throwIfAborted()
  options.signal.addEventListener('abort', drop)
  client.once('close', () => options.signal.removeEventListener('abort', drop))
  // The command under way fails with the same error.
  client.on('error', () => {})
  try {
    await client.connect()
    return { client, folder: await client.mailboxOpen(server.folder, { readOnly: purpose !== 'change' }) }
  } catch (error) {
    client.close()
    if (oauth) forgetAccessToken(oauth)
    throw explained(error as ImapFlowError)
  }
}

async function ensureArchive(client: ImapFlow, archive: string, source: string): Promise<void> {
  // Not every server says ALREADYEXISTS. If the folder is really missing, the move fails and says so.
  const made = await client.mailboxCreate(archive).catch(() => undefined)
  // The server's namespace can make two different names one folder.
  if (made && isSameFolder(made.path, source)) throw archiveIsSource()
}

export async function openImap(server: Server, options: TransportOptions): Promise<Transport> {
  const { archive } = server
  const removes = server.delete || archive !== undefined
  const { client, folder } = await connect(server, options, removes ? 'change' : 'read')
  const prefix = `${folder.uidValidity}:`

  async function read(uid: number): Promise<Buffer | undefined> {
    const query = { source: { start: 0, maxLength: options.maxBytes + 1 } }
    const message = await client.fetchOne(String(uid), query, BY_UID).catch((error) => Promise.reject(explained(error)))
    return message ? message.source : undefined
  }

  async function* list(): AsyncGenerator<Waiting> {
    const uids = await client.search({ deleted: false }, BY_UID)
    if (!uids) throw new Error(`The server would not list ${server.folder}`)
    for (const uid of uids.sort((a, b) => a - b)) yield { key: prefix + uid, read: () => read(uid) }
  }

  async function remove(keys: string[]): Promise<void> {
    if (archive) await ensureArchive(client, archive, folder.path)
    const uids = keys.map((key) => Number(key.slice(prefix.length)))
    while (uids.length > 0) {
      const some = uids.splice(0, UIDS_PER_COMMAND)
      const done = await (archive ? client.messageMove(some, archive, BY_UID) : client.messageDelete(some, BY_UID))
      if (!done) throw new Error(`The server would not ${archive ? `move mail to ${archive}` : 'delete mail'}`)
    }
  }

  return { list, remove: removes ? remove : undefined, close: () => client.logout().catch(() => client.close()) }
}

/** Calls `onMail` once it is listening and whenever mail arrives. Resolves when the connection ends. */
export async function watchImap(server: Server, options: TransportOptions, onMail: () => void): Promise<void> {
  const { client } = await connect(server, options, 'watch')
  if (!client.usable) return
  client.on('exists', onMail)
  onMail()
  await new Promise<void>((resolve) => client.once('close', resolve))
}
