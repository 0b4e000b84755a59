import { type Classification, classify } from '../kind/classify.ts'
import { checkMessageSize } from '../limits.ts'
import type { Reply } from '../reply/extract-reply.ts'
import { readBody } from './body.ts'
import { type Attachment, readContent, toAttachment } from './content.ts'
import { type Envelope, readEnvelope } from './envelope.ts'
import { reactionIn } from './reaction.ts'
import { parseStoredMessage } from './unwrap.ts'

export interface Message extends Envelope, Classification, Reply {
  /** The whole body as plain text, made from the HTML if the sender gave no plain text. */
  text: string
  /** The plain-text body as it was sent. */
  plain: string | null
  /** As it was sent: not sanitized. */
  html: string | null
  attachments: Attachment[]
  /** The emoji, if the mail is a reaction to the one that it answers. */
  reaction: string | null
}

/**
 * Reads a raw message.
 *
 * ```ts
 * const { kind, from, reply, attachments } = await readMessage(await readFile('answer.eml'))
 * ```
 *
 * Throws `mail_too_large`, `mail_too_complex` or `mail_unreadable`.
 */
export async function readMessage(bytes: Uint8Array): Promise<Message> {
  checkMessageSize(bytes.byteLength)
  const root = parseStoredMessage(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength))
  const envelope = readEnvelope(root.fields)
  const { plain, html, files } = readContent(root)
  const { quotedContentIds, reading, htmlReading, ...body } = readBody({ text: plain, html, subject: envelope.subject })
  const reactions = files.map((part) => reactionIn(part, body.text))
  const reaction = reactions.find(Boolean) ?? null
  return {
    ...envelope,
    ...classify(envelope, root, body.text),
    ...body,
    // The body of a reaction only describes it, for clients that know no reactions.
    ...(reaction && { reply: reaction, hasOwnText: false }),
    reaction,
    plain: plain ?? null,
    html: html ?? null,
    attachments: files.filter((_, at) => !reactions[at]).map((part) => toAttachment(part, quotedContentIds)),
  }
}
