import { summarize } from '../messages/summarize.ts'
import { type ProviderName, providers } from '../providers/index.ts'
import type { Delivery } from '../providers/provider.ts'
import { readMessage } from '../reading/index.ts'
import { type CommentText, commentText, type MailText, type TextOptions } from '../reading/posted/comment-text.ts'

interface Webhook {
  provider: ProviderName
  contentType: string
  secret: string
}

function readWebhook(body: Buffer, { provider, contentType, secret }: Webhook): Promise<Delivery> {
  const headers = { 'content-type': contentType }
  return providers[provider].read(new Request('http://localhost', { method: 'POST', headers, body }), secret)
}

/** A text this long is refused whatever follows, so the rest need not be checked. */
const LONGEST_TEXT = 1_000_000

async function textOfComment(mail: MailText, options: TextOptions): Promise<CommentText> {
  const { source, markup } = commentText(mail, options)
  // A character may take two units of a string's length.
  return { source: source.slice(0, Math.max(LONGEST_TEXT, 3 * options.maxLength)), markup }
}

/** The work whose time grows with a mail's size. Each takes an input and plain data, and gives an object of plain data. */
export const tasks = { readMessage, summarize, readWebhook, textOfComment }
export type Tasks = typeof tasks
export type Input = Parameters<Tasks[keyof Tasks]>[0]
