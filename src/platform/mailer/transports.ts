import { mkdir, rename, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { Logger } from '../config/index.ts'
import { describeError } from '../errors/index.ts'
import { GiveUp } from '../jobs/index.ts'
import type { Mail } from './mail.ts'

export interface Transport {
  send(mail: Mail): Promise<unknown>
  close?(): void
}

const TIMEOUTS = { connectionTimeout: 20_000, greetingTimeout: 20_000, socketTimeout: 60_000 }
const MESSAGE_ONLY = { disableFileAccess: true, disableUrlAccess: true }

/** Nodemailer would fold or encode a long address, and RFC 2369 allows neither inside the brackets. */
function forNodemailer({ headers = {}, ...mail }: Mail): object {
  const entries = Object.entries(headers).map(([name, value]) => [
    name,
    name === 'List-Unsubscribe' ? { prepared: true, value: value.replace(/[^!-~]/g, '') } : value,
  ])
  return { ...mail, ...MESSAGE_ONLY, to: { name: '', address: mail.to }, headers: Object.fromEntries(entries) }
}

/** A 5xx for the recipient or the message is final. One for our login or sender is a setting that can be mended. */
function isFinal(error: unknown): boolean {
  const { responseCode = 0, command } = Object(error) as { responseCode?: number; command?: string }
  return responseCode >= 500 && (command === 'RCPT TO' || command === 'DATA')
}

/** Postmark replaces a Message-ID unless it is told not to, and answers find their comment by it. */
export function headersForRelay(url: string): Record<string, string> {
  return /\.postmarkapp\.com$/i.test(new URL(url).hostname) ? { 'X-PM-KeepID': 'true' } : {}
}

/** Connects and signs in, and sends nothing. */
export async function verifySmtp(url: string): Promise<void> {
  const { createTransport } = await import('nodemailer')
  await createTransport({ url, ...TIMEOUTS }).verify()
}

export async function smtpTransport(url: string, maxConnections: number): Promise<Transport> {
  const { createTransport } = await import('nodemailer')
  // The outbox does the retrying.
  const smtp = createTransport({ url, pool: true, maxConnections, maxRequeues: 0, ...TIMEOUTS })
  const added = headersForRelay(url)
  return {
    send: (mail) =>
      smtp.sendMail(forNodemailer({ ...mail, headers: { ...added, ...mail.headers } })).catch((error) => {
        throw isFinal(error) ? new GiveUp(describeError(error)) : error
      }),
    close: () => smtp.close(),
  }
}

/** For trying things out: each mail becomes a file, and its links are logged. */
export async function folderTransport(folder: string, ownUrl: string, log: Logger): Promise<Transport> {
  const { createTransport } = await import('nodemailer')
  const composer = createTransport({ streamTransport: true, buffer: true, newline: 'windows' })
  let written = 0
  return {
    async send(mail) {
      const { message } = await composer.sendMail(forNodemailer(mail))
      const file = join(folder, `${new Date().toISOString().replace(/[:.]/g, '-')}-${process.pid}-${++written}.eml`)
      await mkdir(folder, { recursive: true, mode: 0o700 })
      await writeFile(`${file}.part`, message)
      await rename(`${file}.part`, file)
      const link = mail.text.split(/\s+/).find((word) => word.startsWith(`${ownUrl}/`))
      const note = `No SMTP_URL is set, so "${mail.subject}" to ${mail.to} is in ${file}`
      log.info({ file, link }, link ? `${note}\n  ${link}` : note)
    },
  }
}
