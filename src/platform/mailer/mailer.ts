import { randomUUID } from 'node:crypto'
import { join } from 'node:path'
import type { Logger, SettingsOf } from '../config/index.ts'
import type { Database, Tx } from '../db/index.ts'
import type { Catalogue } from '../i18n/index.ts'
import { JOBS_AT_ONCE, type Jobs } from '../jobs/index.ts'
import { cleanLine } from '../markup/index.ts'
import type { Templates } from '../templates/index.ts'
import type { Tokens } from '../tokens/index.ts'
import { senderAddress } from './address.ts'
import { BULK_MAIL, URGENT_MAIL } from './lanes.ts'
import type { Envelope, Mail } from './mail.ts'
import { MailPause } from './pause.ts'
import type { mailSettings } from './settings.ts'
import { smtpTransport } from './smtp.ts'
import { connectionsFor } from './smtp-address.ts'
import { folderTransport, type Transport } from './transports.ts'

const MAX_SUBJECT_LENGTH = 250
/** RFC 3834, and Exchange's own header: no program should answer our mail. */
const AUTOMATIC = { 'Auto-Submitted': 'auto-generated', 'X-Auto-Response-Suppress': 'OOF, AutoReply' }

interface Parts {
  settings: SettingsOf<typeof mailSettings> & { data: string }
  url: string
  db: Database
  tokens: Tokens
  catalogue: Catalogue
  jobs: Jobs
  templates: Templates
  log: Logger
  /** Asked just before each mail leaves. False drops it. */
  mayLeave?(mail: Mail): Promise<boolean>
}

type UrgentMail = Mail & { expiresAt?: number }

export class Mailer {
  readonly pause: MailPause
  readonly #parts: Parts
  readonly #domain: string
  readonly #connections: number
  #transport: Promise<Transport> | undefined

  constructor(parts: Parts) {
    this.#parts = parts
    const { hostname } = new URL(parts.url)
    this.#domain = /^[\d.]+$|:/.test(hostname) ? 'localhost' : hostname
    const { jobs, settings, catalogue } = parts
    const { smtp, send, connections } = settings.mail
    this.#connections = smtp && !send ? connectionsFor({ smtp, connections }) : (connections ?? JOBS_AT_ONCE)
    this.pause = new MailPause({
      ...parts,
      settings: [send ? 'send' : smtp, this.from],
      remedyFor: (cause) => catalogue.translator('en')(`mail.pause.${cause}`),
    })
    // Both lanes use one pool of connections, which bulk mail never fills.
    jobs.addLane(URGENT_MAIL, () => this.pause.room(this.#connections))
    jobs.addLane(BULK_MAIL, () => this.pause.room(Math.max(this.#connections - 1, 1)))
    jobs.handle(URGENT_MAIL, (mail: UrgentMail) => this.#deliverUrgent(mail))
    jobs.handle(BULK_MAIL, (mail: Mail) => this.deliver(mail))
  }

  get from(): string {
    return this.#parts.settings.mail.from ?? `Moothall <moothall@${this.#domain}>`
  }

  /** Our own address under someone's name, which cannot be made to look like another address. */
  fromAs(name: string): string {
    return `"${cleanLine(name.replace(/["\\<>@]/g, ' '), 100)}" <${senderAddress(this.from)}>`
  }

  messageId(unique: string = randomUUID()): string {
    return `<${unique}@${this.#domain}>`
  }

  /** Renders `<name>.text` and `<name>.html`, from the first name that has each. They also see `subject`. */
  async compose(names: string | string[], data: object, details: Envelope & { locale: string }): Promise<Mail> {
    const { locale, ...envelope } = details
    const { templates, settings } = this.#parts
    const subject = cleanLine(envelope.subject, MAX_SUBJECT_LENGTH)
    const part = (ending: string): string[] => [names].flat().map((name) => `${name}.${ending}`)
    const text = await templates.text(part('text'), { subject, ...data }, locale)
    const messageId = envelope.messageId ?? this.messageId()
    return {
      ...envelope,
      subject,
      from: envelope.from ?? this.from,
      messageId,
      // Some providers replace Message-ID, and this one comes back in a bounce all the same.
      headers: { ...AUTOMATIC, 'X-Moothall-Id': messageId, ...envelope.headers },
      text: `${text.trim()}\n`,
      html: settings.mail.html ? await templates.html(part('html'), { subject, ...data }, locale) : undefined,
    }
  }

  /** The mail goes out if, and only if, the transaction commits. */
  queue(tx: Tx, ...mails: Mail[]): Promise<void> {
    return this.#parts.jobs.enqueue(tx, BULK_MAIL, ...mails)
  }

  /** The same, ahead of all other mail, for a link that a person is waiting for. It is dropped once the link is dead. */
  queueUrgent(tx: Tx, mail: Mail, linkLifeMs?: number): Promise<void> {
    return this.#parts.jobs.enqueue(tx, URGENT_MAIL, { ...mail, expiresAt: linkLifeMs && Date.now() + linkLifeMs })
  }

  /** Sends now. For job handlers that are marked with `bulkMail`, which are tried again when it throws. */
  async deliver(mail: Mail): Promise<void> {
    if ((await this.#parts.mayLeave?.(mail)) === false) return
    this.#transport ??= this.#openTransport()
    const transport = await this.#transport
    await this.pause.guard(mail.to, () => transport.send(mail))
  }

  async close(): Promise<void> {
    ;(await this.#transport)?.close?.()
  }

  async #deliverUrgent({ expiresAt = Infinity, ...mail }: UrgentMail): Promise<void> {
    if (Date.now() < expiresAt) return this.deliver(mail)
    this.#parts.log.warn({}, `"${mail.subject}" was dropped: its link expired before the mail could be sent.`)
  }

  async #openTransport(): Promise<Transport> {
    const { settings, url, log, db, tokens } = this.#parts
    const { send, smtp } = settings.mail
    if (send) return { send: async (mail) => send(mail) }
    if (!smtp) return folderTransport(join(settings.data, 'mail'), url, log)
    return smtpTransport({ smtp, url, from: this.from, connections: this.#connections, store: { sql: db.sql, tokens } })
  }
}
