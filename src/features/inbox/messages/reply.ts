import { MoothallError } from '../../../platform/errors/index.ts'
import type { Envelope, Mail } from '../../../platform/mailer/index.ts'
import { cleanLine } from '../../../platform/markup/index.ts'
import { bareAddress } from '../addresses.ts'
import type { Context } from '../context.ts'
import { getMailbox } from '../mailboxes/mailboxes.ts'
import { type Message, readMessage } from '../reading/index.ts'
import { isStopped } from '../stops.ts'
import { getMessage, type MailMessage } from './message.ts'
import { insertMessage } from './store.ts'
import { summaryOf } from './summarize.ts'
import { keepAttachments, withStaged } from './unpack.ts'

export interface Reply {
  text: string
  html?: string | undefined
  /** By default the message's own, after "Re:". */
  subject?: string | undefined
  /** By default the mailbox's from-address. */
  from?: string | undefined
  attachments?: { filename: string; content: Uint8Array; contentType?: string | undefined }[] | undefined
}

const MAX_REFERENCES = 20

/** What makes a mail an answer: its subject, its place in the thread, and RFC 3834's mark against loops. */
export function answering(subject: string, messageId: string | null, earlier: string[]): Omit<Envelope, 'to'> {
  return {
    subject: cleanLine(/^re:/i.test(subject) ? subject : `Re: ${subject}`, 250),
    inReplyTo: messageId ?? undefined,
    references: messageId ? [...earlier.slice(-MAX_REFERENCES), messageId] : undefined,
    headers: { 'Auto-Submitted': 'auto-replied' },
  }
}

async function toBytes(mail: Mail): Promise<Buffer> {
  const { createTransport } = await import('nodemailer')
  const composer = createTransport({ streamTransport: true, buffer: true, newline: 'windows' })
  return (await composer.sendMail(mail)).message as Buffer
}

/** Sends an answer to a message's writer, and keeps it as an outgoing message of the same mailbox. */
export async function replyTo(context: Context, id: number, reply: Reply): Promise<MailMessage> {
  const original = await getMessage(context, id)
  const header = (name: string): string | undefined => original.headers.find((each) => each.name === name)?.value
  if (original.kind !== 'message' || original.state === 'ignored' || header('x-moothall-id')) {
    const message = 'Automatic mail and our own are never answered, as that could start a loop.'
    throw new MoothallError('mail_automatic', message, { status: 409 })
  }
  const to = bareAddress(original.replyTo[0]?.address) ?? original.sender
  if (!to) throw new MoothallError('mail_no_sender', 'The message has no address to answer.', { status: 409 })
  if (await isStopped(context, to)) {
    throw new MoothallError('mail_stopped', `Mail to ${to} is stopped, after a bounce or a complaint.`, { status: 409 })
  }

  const mailbox = await getMailbox(context, original.mailbox)
  const earlier = header('references')?.match(/<[^<>]+>/g) ?? []
  const envelope = answering(original.subject, original.messageId, earlier)
  const messageId = context.mailer.messageId()
  const whole: Mail = {
    ...envelope,
    to,
    from: reply.from ?? mailbox.from ?? context.mailer.from,
    subject: reply.subject ?? envelope.subject,
    messageId,
    headers: { ...envelope.headers, 'X-Auto-Response-Suppress': 'OOF, AutoReply', 'X-Moothall-Id': messageId },
    text: reply.text,
    html: reply.html,
    attachments: reply.attachments?.map(({ filename, contentType, content }) => ({
      filename,
      contentType,
      content: Buffer.from(content).toString('base64'),
      encoding: 'base64',
    })),
  }
  const raw = await toBytes(whole)
  const message: Message = { ...(await readMessage(raw)), kind: 'message' }
  const storable = { mailbox, route: 'host', raw, size: raw.length, summary: summaryOf(raw, message) }
  return withStaged(context, message.attachments, (files) =>
    context.db.write(async (tx) => {
      const sentId = await insertMessage(tx, storable, { direction: 'outgoing', state: 'sent', recipient: to })
      if (sentId === undefined) throw new Error('A new Message-ID was already in use')
      await keepAttachments(context, tx, sentId, files)
      await context.mailer.queue(tx, whole)
      return getMessage(context, sentId, tx, message)
    }),
  )
}
