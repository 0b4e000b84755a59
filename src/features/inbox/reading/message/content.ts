import { decodeWords } from '../mime/encoded-words.ts'
import { decodeFields, fieldValue, parseFields } from '../mime/fields.ts'
import { type Part, textOf } from '../mime/part.ts'
import { joinLines } from '../reply/line.ts'
import { renderHtml } from '../reply/render-html.ts'

export interface Attachment {
  /** Never empty, and free of folders and control characters. */
  filename: string
  contentType: string
  size: number
  content: Buffer
  /** Without its angle brackets, as a `cid:` address has it. */
  contentId: string | null
  /** Meant to be shown within the text. */
  inline: boolean
  /** It appears only in the quoted history: the mail client sent back a file from the original mail. */
  quoted: boolean
}

/** A piece of the body, as plain text, as HTML or as both. */
interface Passage {
  plain?: string
  html?: string
}

export interface Content extends Passage {
  files: Part[]
}

const EXTENSIONS: Record<string, string> = {
  'image/jpeg': 'jpg',
  'image/jpg': 'jpg',
  'message/rfc822': 'eml',
  'message/global': 'eml',
  'text/calendar': 'ics',
  'text/html': 'html',
}

/** Sorts the MIME tree into the body and the files. */
export function readContent(root: Part): Content {
  const files: Part[] = []
  return { ...readPassage(root, files), files }
}

function readPassage(part: Part, files: Part[]): Passage {
  if (part.children.length === 0) {
    if (isBody(part)) return part.type === 'text/html' ? { html: textOf(part) } : { plain: textOf(part) }
    files.push(part)
    return {}
  }
  const passages = part.children
    .map((child) => readPassage(child, files))
    .filter(({ plain, html }) => plain?.trim() || html?.trim())
  if (part.type !== 'multipart/alternative') return joinPassages(passages)
  // RFC 2046 section 5.1.4: the last alternative is the most faithful.
  return { plain: passages.findLast(({ plain }) => plain)?.plain, html: passages.findLast(({ html }) => html)?.html }
}

function isBody({ type, disposition, filename }: Part): boolean {
  return (type === 'text/plain' || type === 'text/html') && disposition !== 'attachment' && !filename
}

// Apple Mail splits the text around each file, and list servers add a plain footer to an HTML body.
function joinPassages(passages: Passage[]): Passage {
  const joined: Passage = {}
  if (passages.some(({ plain }) => plain)) {
    joined.plain = passages.map(({ plain, html = '' }) => plain ?? joinLines(renderHtml(html))).join('\n')
  }
  if (passages.some(({ html }) => html)) {
    joined.html = passages.map(({ plain = '', html }) => html ?? preformatted(plain)).join('\n')
  }
  return joined
}

function preformatted(text: string): string {
  return `<div style="white-space: pre">${text.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</div>`
}

export function toAttachment(part: Part, quotedIds: Set<string>): Attachment {
  const contentId = fieldValue(part.fields, 'content-id')?.replace(/^<|>$/g, '') || null
  return {
    filename: safeName(part.filename?.split(/[/\\]/).at(-1)) || defaultName(part),
    contentType: part.type,
    size: part.content.length,
    content: part.content,
    contentId,
    inline: part.disposition === 'inline' || (part.disposition === '' && contentId !== null),
    quoted: contentId !== null && quotedIds.has(contentId.toLowerCase()),
  }
}

// Direction overrides are removed too, since they can display "fdp.exe" as "exe.pdf".
function safeName(name = ''): string {
  const printable = name.replace(/[\p{Cc}\u202A-\u202E\u2066-\u2069]/gu, '')
  const safe = printable.normalize('NFC').trim()
  return /^\.+$/.test(safe) ? '' : safe
}

function defaultName({ type, content }: Part): string {
  const extension = EXTENSIONS[type] ?? (/^(text|message)\//.test(type) ? 'txt' : /\/([a-z\d]{2,4})$/.exec(type)?.[1])
  if (extension !== 'eml') return `attachment.${extension ?? 'bin'}`
  const [header = ''] = content.toString('latin1', 0, 65_536).split(/\n\r?\n/, 1)
  const subject = decodeWords(fieldValue(decodeFields(parseFields(header)), 'subject') ?? '')
  return `${safeName(subject.replace(/[/\\]/g, '-').replace(/(?<=^.{100}).*/u, '')) || 'message'}.eml`
}
