import type { Attachment } from './content.ts'
import { type Message, readMessage } from './read-message.ts'

export interface Inspection
  extends Pick<Message, 'kind' | 'subject' | 'messageId' | 'text' | 'reply' | 'trimmed' | 'report' | 'forwarded'> {
  file: string
  reaction?: string
  /** The sender's address. */
  from: string | null
  attachments: Pick<Attachment, 'filename' | 'contentType' | 'size' | 'quoted'>[]
}

/** One line of `moothall mail inspect`. */
export async function inspectMessage(file: string, bytes: Uint8Array): Promise<Inspection> {
  const { kind, subject, messageId, text, reply, trimmed, report, reaction, ...message } = await readMessage(bytes)
  const from = message.from?.address ?? null
  const attachments = message.attachments.map(({ filename, contentType, size, quoted }) => ({
    filename,
    contentType,
    size,
    quoted,
  }))
  const special = { ...(message.forwarded && { forwarded: message.forwarded }), ...(reaction && { reaction }) }
  return { file, kind, subject, from, messageId, text, reply, attachments, trimmed, report, ...special }
}
