import { deleteInBatches, type Tx } from '../../platform/db/index.ts'
import type { Mail } from '../../platform/mailer/index.ts'
import { cleanLine } from '../../platform/markup/index.ts'
import { DAY_MS } from '../../platform/time.ts'
import { bareAddress } from './addresses.ts'
import type { Context } from './context.ts'
import type { Outcome } from './messages/outcome.ts'
import { storedId } from './messages/store.ts'
import type { Message } from './reading/index.ts'
import { isUnwanted } from './reading/kind/complaint.ts'

/** An address that gets no mail from us. */
export interface Stop {
  email: string
  kind: 'bounce' | 'complaint'
  detail: string
  createdAt: Date
}

const SENT = 'mail-sent'
const REMEMBER_SENT_DAYS = 30
const MAX_STOPS_LISTED = 500
/** A report has the returned mail's headers near its start. */
const SEARCHED_LENGTH = 2 ** 18
const MAX_SEARCHED_PARTS = 10
/** The mailer's copy of the Message-ID, which outlives a provider that replaces the real one. */
const QUOTED_OWN_ID = /^[> \t]{0,8}x-moothall-id:\s{0,8}(<[^<>\s]{1,400}>)/im

export async function isStopped({ db }: Context, email: string): Promise<boolean> {
  const stop = db.sql.selectFrom('mh_mail_stops').select('email').where('email', '=', email)
  return (await stop.executeTakeFirst()) !== undefined
}

/** Asked before each mail leaves. It notes those that do, so that a report about one can be believed. */
export async function admitOutgoing(context: Context, mail: Mail): Promise<boolean> {
  const { db, tokens } = context
  const email = bareAddress(mail.to)
  const id = storedId(mail.messageId)
  if (!email || !id) return true
  if (await isStopped(context, email)) return false
  const sealed_email = tokens.seal(SENT, email, Number.POSITIVE_INFINITY)
  const row = { message_id: id, email_digest: tokens.digest(SENT, email), sealed_email, sent_at: Date.now() }
  const insert = db.sql.insertInto('mh_mail_sent').values(row)
  await insert.onConflict((conflict) => conflict.doNothing()).execute()
  return true
}

export async function forgetSent({ tokens }: Context, tx: Tx, email: string): Promise<void> {
  await tx.deleteFrom('mh_mail_sent').where('email_digest', '=', tokens.digest(SENT, email)).execute()
}

/** Anyone can write a report, but only a mail's recipient and their servers know its Message-ID. */
export async function actOnReport({ tokens }: Context, tx: Tx, message: Message, raw: Buffer): Promise<Outcome> {
  const kind = message.kind === 'complaint' ? 'complaint' : 'bounce'
  const quoted = [raw, ...message.attachments.slice(0, MAX_SEARCHED_PARTS).map(({ content }) => content)]
    .map((part) => part.toString('latin1', 0, SEARCHED_LENGTH))
    .concat(message.text.slice(0, SEARCHED_LENGTH))
    .map((part) => QUOTED_OWN_ID.exec(part)?.[1])
    .find(Boolean)
  const ids = [message.report?.originalMessageId, quoted, message.inReplyTo].map((id) => storedId(id) ?? '')
  const rows = await tx.selectFrom('mh_mail_sent').select('sealed_email').where('message_id', 'in', ids).execute()
  const sent = rows.flatMap((row) => tokens.unseal<string>(SENT, row.sealed_email)?.payload ?? [])
  const reported = message.report?.recipients ?? []
  const about = (email: string) => reported.find(({ address }) => bareAddress(address) === email)
  // A complaint often hides who made it, and then the mail itself says.
  const email = sent.find((each) => about(each) || (kind === 'complaint' && sent.length === 1))
  if (!email) return { state: 'ignored', reason: `unmatched_${kind}` }
  if (kind === 'bounce' && !about(email)?.hard) return { state: 'ignored', reason: 'soft_bounce', detail: email }

  const feedbackType = message.report?.feedbackType
  if (feedbackType && !isUnwanted(feedbackType)) return { state: 'ignored', reason: 'no_complaint', detail: email }

  const detail = cleanLine(feedbackType ?? about(email)?.reason ?? '', 300)
  const insert = tx.insertInto('mh_mail_stops').values({ email, kind, detail, created_at: Date.now() })
  await insert.onConflict((conflict) => conflict.doNothing()).execute()
  return { state: 'ignored', reason: kind, detail: email }
}

/** Newest first. */
export async function listStops({ db }: Context): Promise<Stop[]> {
  const stops = db.sql.selectFrom('mh_mail_stops').selectAll().orderBy('created_at', 'desc').limit(MAX_STOPS_LISTED)
  return (await stops.execute()).map(({ created_at, ...stop }) => ({ ...stop, createdAt: new Date(created_at) }))
}

/** Tells whether mail to the address had been stopped. */
export async function resumeMail({ db }: Context, address: string): Promise<boolean> {
  const stop = db.sql.deleteFrom('mh_mail_stops').where('email', '=', bareAddress(address) ?? '')
  return (await stop.executeTakeFirstOrThrow()).numDeletedRows > 0
}

export async function sweepSent({ db }: Context): Promise<void> {
  const oldest = Date.now() - REMEMBER_SENT_DAYS * DAY_MS
  await deleteInBatches(db, 'mh_mail_sent', (row) => row('sent_at', '<', oldest))
}
