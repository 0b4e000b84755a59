import { extractFromLines, extractFromText, type Reply, type Trimmed } from '../reply/extract-reply.ts'
import { joinLines } from '../reply/line.ts'
import { renderHtml } from '../reply/render-html.ts'
import type { Reading } from '../reply/uses.ts'

export interface Body extends Reply {
  /** The whole body as plain text, made from the HTML if the sender gave no plain text. */
  text: string
  /** The content ids, in lower case, of pictures that appear only in the quoted mail or in a signature. */
  quotedContentIds: Set<string>
  /** The lines that `reply` came from. */
  reading: Reading
  /** The lines of the HTML, if there is any. */
  htmlReading: Reading
}

export interface SentBody {
  text?: string | undefined
  html?: string | undefined
  subject?: string | undefined
}

/** Reads a body that came as plain text, as HTML or as both. `answered` is the text that it answers, nearest first. */
export function readBody({ text = '', html = '', subject }: SentBody, answered: string[] = []): Body {
  const lines = renderHtml(html)
  const fromHtml = extractFromLines(lines, lines.length > 0 ? answered : [], subject)
  const htmlReading = fromHtml.reading
  const { uses } = htmlReading
  const isSigned = htmlReading.lines.some(({ role }, at) => role === 'signature' && uses[at] === 'signature')
  const own = new Set<string>()
  const quoted = new Set<string>()
  for (const [at, { role, contentIds = [] }] of htmlReading.lines.entries()) {
    const isQuoted =
      (role === 'cited' && uses[at] !== 'forwarded') || uses[at] === 'history' || (role === 'signature' && isSigned)
    for (const id of contentIds) (isQuoted ? quoted : own).add(id)
  }
  const quotedContentIds = new Set([...quoted].filter((id) => !own.has(id)))
  if (text.trim() === '')
    return { ...fromHtml.reply, text: joinLines(lines), quotedContentIds, reading: htmlReading, htmlReading }

  // Outlook leaves a placeholder in the plain text where the HTML shows a picture.
  const typed = text.replace(/\[cid:([^\][\s]{1,200})\]/g, (mark, id) => (own.has(id.toLowerCase()) ? '' : mark))
  const fromPlain = extractFromText(typed, answered, subject)
  const { reply, reading } = isHtmlBetter(fromHtml.reply, fromPlain.reply) ? fromHtml : fromPlain
  return { ...reply, text, quotedContentIds, reading, htmlReading }
}

/** Plain text is closest to what was typed, but some clients drop the quote marks and line breaks from it. */
function isHtmlBetter(html: Reply, plain: Reply): boolean {
  if (!html.hasOwnText) return false
  const found = ({ trimmed }: Reply, wanted: Trimmed['kind']): boolean => trimmed.some(({ kind }) => kind === wanted)
  const keepsQuotes = ({ reply }: Reply): boolean => /^>/m.test(reply)
  return (
    !plain.hasOwnText ||
    (found(html, 'history') && !found(plain, 'history')) ||
    (found(html, 'signature') && !found(plain, 'signature')) ||
    // There are inline answers, and without quote marks they look like the history around them.
    (keepsQuotes(html) && !keepsQuotes(plain) && found(plain, 'history'))
  )
}
