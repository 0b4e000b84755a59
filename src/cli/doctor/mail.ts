import { resolve } from 'node:path'
import type { Context, Settings } from '../../app/index.ts'
import { publicUrl } from '../../platform/config/index.ts'
import { describeError } from '../../platform/errors/index.ts'
import { smtpTransport, TransportFault } from '../../platform/mailer/index.ts'
import { clause, type Finding, reasonOf } from './finding.ts'

function adviceOn(error: unknown, smtp: string): string {
  if (error instanceof TransportFault && error.kind === 'login') {
    return new URL(smtp).searchParams.has('client_id')
      ? 'Check the OAuth options in SMTP_URL, that the secret has not expired, and that the application may send for this mailbox.'
      : 'Check the user and password in SMTP_URL. Percent-encode any of @ : / ? # % in them.'
  }
  if (/certificate/i.test(describeError(error))) {
    return "Use the host name on the server's certificate, or name your own authority in NODE_EXTRA_CA_CERTS."
  }
  return 'Check the host and port in SMTP_URL: smtps:// goes with port 465, and smtp:// with 587 or 25.'
}

async function trySmtp(smtp: string, settings: Settings, context: Context | undefined): Promise<Finding> {
  const { host } = new URL(smtp)
  const store = context && { sql: context.db.sql, tokens: context.tokens }
  const setup = { smtp, url: publicUrl(settings), from: settings.mail.from ?? '', connections: 1, store }
  try {
    await (await smtpTransport(setup)).verify()
    return { check: 'mail', status: 'ok', message: `The SMTP server at ${host} lets us in. No mail was sent.` }
  } catch (error) {
    const message = `The SMTP server at ${host} cannot be used: ${reasonOf(error)}.`
    return { check: 'mail', status: 'problem', message, advice: adviceOn(error, smtp) }
  }
}

/** Signing in does not show a quota or a refused sender, but the last mail that was tried does. */
export async function examineMailPause({ mailer, catalogue, url }: Context): Promise<Finding[]> {
  const pause = await mailer.pause.current()
  if (!pause) return []
  const message = `All mail has been paused since ${new Date(pause.since).toISOString()}: ${clause(pause.reason)}.`
  // The check of the SMTP server says whether these two are mended, and if not, how.
  const checked = pause.cause === 'login' || pause.cause === 'connection'
  const remedy = checked
    ? 'Once the SMTP server lets us in, it is sent.'
    : catalogue.translator('en')(`mail.pause.${pause.cause}`)
  const advice = `${remedy} To try again now, open ${url}/admin/outbox.`
  return [{ check: 'mail', status: 'problem', message, advice }]
}

/** `context` has the latest OAuth refresh token. There is none if the installation does not open. */
export async function examineMail(settings: Settings, context?: Context): Promise<Finding[]> {
  const { mail, data } = settings
  if (mail.send) return [{ check: 'mail', status: 'ok', message: 'Mail goes to "mail.send", which was not called.' }]
  if (!mail.smtp) {
    const message = `No mail leaves this machine: each is written to ${resolve(data, 'mail')}.`
    const advice = 'Set SMTP_URL to smtp://user:password@host:587, so that guests get their confirmation links.'
    return [{ check: 'mail', status: 'warning', message, advice }]
  }
  const findings = [await trySmtp(mail.smtp, settings, context)]
  if (!mail.from) {
    const advice = 'Set "mail.from" to an address that your mail provider lets you send from.'
    findings.push({ check: 'mail', status: 'warning', message: 'Mail has no sender of your own.', advice })
  }
  return findings
}
