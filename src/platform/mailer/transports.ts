import { mkdir, rename, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { Logger } from '../config/index.ts'
import type { Mail } from './mail.ts'

export interface Transport {
  send(mail: Mail): Promise<unknown>
  close?(): void
}

const MESSAGE_ONLY = { disableFileAccess: true, disableUrlAccess: true }

/** Nodemailer would fold or encode a long address, and RFC 2369 allows neither inside the brackets. */
export function forNodemailer({ headers = {}, ...mail }: Mail): object {
  const entries = Object.entries(headers).map(([name, value]) => [
    name,
    name === 'List-Unsubscribe' ? { prepared: true, value: value.replace(/[^!-~]/g, '') } : value,
  ])
  return { ...mail, ...MESSAGE_ONLY, to: { name: '', address: mail.to }, headers: Object.fromEntries(entries) }
}

/** Postmark replaces a Message-ID unless it is told not to, and answers find their comment by it. */
export function headersForRelay(url: string): Record<string, string> {
  return /\.postmarkapp\.com$/i.test(new URL(url).hostname) ? { 'X-PM-KeepID': 'true' } : {}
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
