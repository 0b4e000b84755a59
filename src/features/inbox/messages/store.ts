import type { Tx } from '../../../platform/db/index.ts'
import { MoothallError } from '../../../platform/errors/index.ts'
import { cleanLine } from '../../../platform/markup/index.ts'
import { marksOf } from '../../comments/index.ts'
import { bareAddress } from '../addresses.ts'
import type { Context } from '../context.ts'
import { withPieces } from '../large/pieces.ts'
import { runTask } from '../large/reader.ts'
import { type Mailbox, mailboxForPushedMail } from '../mailboxes/mailboxes.ts'
import { type Delivery, SIGNATURE_LIFETIME_MS } from '../providers/index.ts'
import { checkMessageSize, MAX_MESSAGE_BYTES } from '../reading/index.ts'
import type { MessageRow } from '../tables.ts'
import { recipientsOf } from './recipients.ts'
import type { Summary } from './summarize.ts'

export interface Storable {
  mailbox: Mailbox
  route: string
  raw: Buffer
  size: number
  summary: Summary
  /** The key of its pieces, if it is stored in pieces. */
  pieces?: string | undefined
}

interface Incoming extends Storable {
  recipients: string[]
  sender: string | null
}

type OwnColumns = Pick<MessageRow, 'direction' | 'state' | 'recipient'> & Partial<MessageRow>

const MAX_HEADER_BYTES = 65_536
const MAX_LINE_LENGTH = 500
/** Postfix's pipe writes the empty sender as MAILER-DAEMON. */
const NULL_SENDER = /^(?:|<>|mailer-daemon)$/i

export function storedId(messageId: string | null | undefined): string | null {
  return messageId ? cleanLine(messageId, MAX_LINE_LENGTH) : null
}

/** Gives undefined for a message that this recipient already has. */
export async function insertMessage(tx: Tx, storable: Storable, columns: OwnColumns): Promise<number | undefined> {
  const { mailbox, route, raw, size, summary, pieces } = storable
  const row = await tx
    .insertInto('mh_mail_messages')
    .values({
      mailbox_id: mailbox.id,
      route,
      fingerprint: summary.fingerprint,
      from_address: bareAddress(summary.from?.address) ?? null,
      subject: cleanLine(summary.subject, MAX_LINE_LENGTH),
      message_id: storedId(summary.messageId),
      in_reply_to: storedId(summary.inReplyTo),
      size,
      stored_at: Date.now(),
      ...columns,
    })
    .onConflict((conflict) => conflict.columns(['fingerprint', 'recipient']).doNothing())
    .returning('id')
    .executeTakeFirst()
  if (!row) return undefined
  const contents = { message_id: row.id, parsed: summary.parsed, raw: pieces ? Buffer.alloc(0) : raw }
  await tx.insertInto('mh_mail_contents').values(contents).execute()
  if (pieces) await tx.insertInto('mh_mail_piece_keys').values({ message_id: row.id, key: pieces }).execute()
  return row.id
}

function headersOf(raw: Buffer): Buffer {
  const head = raw.subarray(0, MAX_HEADER_BYTES)
  const end = head.toString('latin1').search(/\n\r?\n/)
  return end < 0 ? head : head.subarray(0, end + 1)
}

/** Reads only as far as is needed to tell which message this is, and whose. */
export async function prepareIncoming(
  context: Context,
  mailbox: Mailbox,
  route: string,
  delivery: Delivery,
): Promise<Incoming> {
  const size = delivery.raw.length
  const raw = size > MAX_MESSAGE_BYTES ? headersOf(delivery.raw) : delivery.raw
  const summary = await runTask(context, 'summarize', raw)
  const recipients = await recipientsOf(context, mailbox, summary, delivery.recipients)
  const sender = NULL_SENDER.test(delivery.sender ?? 'unknown') ? '' : (bareAddress(delivery.sender) ?? null)
  return { mailbox, route, raw, size, summary, recipients, sender }
}

async function insertCopies(context: Context, tx: Tx, incoming: Incoming): Promise<number[]> {
  if ((await marksOf(tx, `mail:${incoming.summary.fingerprint}`)).length > 0) return []
  const ids: number[] = []
  for (const recipient of incoming.recipients) {
    const columns = { direction: 'incoming', state: 'waiting', recipient, envelope_sender: incoming.sender } as const
    const id = await insertMessage(tx, incoming, columns)
    if (id !== undefined) ids.push(id)
  }
  await context.jobs.enqueue(tx, 'inbox.process', ...ids.map((id) => ({ id })))
  return ids
}

/**
 * Stores a copy for each recipient who lacks one, queues its processing, and gives the new ids. Erased mail gets none.
 * `admit` runs first in the same transaction, and may decline.
 */
export function storeIncoming(
  context: Context,
  incoming: Incoming,
  admit: (tx: Tx) => Promise<boolean>,
): Promise<number[]> {
  return withPieces(context, incoming.raw, (pieces) =>
    context.db.write(async (tx) => ((await admit(tx)) ? insertCopies(context, tx, { ...incoming, pieces }) : [])),
  )
}

async function isFirstUse(tx: Tx, nonce: string): Promise<boolean> {
  // A signature is also good for as long before its time as after.
  const insert = tx.insertInto('mh_mail_nonces').values({ nonce, expires_at: Date.now() + 2 * SIGNATURE_LIFETIME_MS })
  const unlessUsed = insert.onConflict((conflict) => conflict.doNothing()).returning('nonce')
  return (await unlessUsed.executeTakeFirst()) !== undefined
}

/** Takes pushed mail. Once it resolves, the message is safely stored. */
export async function receive(context: Context, route: string, delivery: Delivery, name = route): Promise<number[]> {
  const { raw, nonce } = delivery
  checkMessageSize(raw.length)
  if (raw.subarray(0, MAX_HEADER_BYTES).every((byte) => byte <= 0x20))
    throw new MoothallError('mail_empty', 'The message is empty.')
  const incoming = await prepareIncoming(context, await mailboxForPushedMail(context, name), route, delivery)
  return storeIncoming(context, incoming, async (tx) => !nonce || isFirstUse(tx, nonce))
}
