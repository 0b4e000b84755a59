import { createHash } from 'node:crypto'
import { bareAddress } from '../addresses.ts'
import { type Message, readMessage } from '../reading/index.ts'

type AddressField = 'from' | 'to' | 'cc' | 'replyTo'
export type Parsed = Pick<Message, 'kind' | 'headers' | AddressField | 'text' | 'html' | 'reply' | 'trimmed'>

/** What is stored beside a raw message, and what is needed to tell whose it is. */
export interface Summary
  extends Pick<Message, 'subject' | 'from' | 'to' | 'cc' | 'messageId' | 'inReplyTo' | 'headers'> {
  fingerprint: string
  /** `Parsed` as JSON. If that is too long to load quickly, it has only the kind and `isPartial`. */
  parsed: string
}

const MAX_PARSED_LENGTH = 2 ** 19
const OPENING_LENGTH = 100
/** Parts that a server or a provider may recode, unpack or drop. */
const CHANGED_ON_THE_WAY = /^(?:text|message)\/|signature|tnef/i

export function parsedPartOf(message: Partial<Message> = {}): Parsed {
  const { kind = 'message', headers = [], from = null, to = [], cc = [], replyTo = [] } = message
  const { text = '', html = null, reply = '', trimmed = [] } = message
  return { kind, headers, from, to, cc, replyTo, text, html, reply, trimmed }
}

/**
 * The same for one message by any route, though each adds headers and some take it apart. Some programs reuse a
 * Message-ID, so the subject, the opening words and the files count too.
 */
function fingerprintOf(raw: Buffer, message: Message | undefined): string {
  const hash = createHash('sha256')
  if (!message) return hash.update(raw).digest('base64url')
  const { messageId, from, subject, date, text, attachments } = message
  const letters = (words: string): string => words.replace(/[^\p{L}\p{N}]+/gu, '')
  const own = messageId
    ? [messageId, letters(text.slice(0, 20 * OPENING_LENGTH)).slice(0, OPENING_LENGTH)]
    : [date, text.replace(/\s+/g, '')]
  hash.update(JSON.stringify([bareAddress(from?.address), letters(subject), ...own]))
  const files = attachments.filter(({ contentType }) => !CHANGED_ON_THE_WAY.test(contentType))
  const sizes = files.map(({ size }) => size).sort((a, b) => a - b)
  hash.update(sizes.join())
  if (!messageId) for (const { content } of attachments) hash.update(content)
  return hash.digest('base64url')
}

export function summaryOf(raw: Buffer, message: Message | undefined): Summary {
  const parsed = parsedPartOf(message)
  const { kind, text, headers, from, to, cc } = parsed
  const whole = text.length <= MAX_PARSED_LENGTH ? JSON.stringify(parsed) : undefined
  return {
    ...{ headers, from, to, cc },
    subject: message?.subject ?? '',
    messageId: message?.messageId ?? null,
    inReplyTo: message?.inReplyTo ?? message?.references.at(-1) ?? null,
    fingerprint: fingerprintOf(raw, message),
    parsed: whole && whole.length <= MAX_PARSED_LENGTH ? whole : JSON.stringify({ kind, isPartial: true }),
  }
}

/** A message that cannot be read is stored all the same. Processing meets the same failure, and records it. */
export async function summarize(raw: Buffer): Promise<Summary> {
  return summaryOf(raw, await readMessage(raw).catch(() => undefined))
}
