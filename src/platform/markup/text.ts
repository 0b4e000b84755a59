import { onFirstUse } from '../i18n/intl.ts'
import { repairControls } from './windows-1252.ts'

const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' }
const UNESCAPES = Object.fromEntries(Object.entries(ESCAPES).map(([character, entity]) => [entity, character]))
/** Control characters, and the bidi overrides that would reorder the text after a name. */
const DISTURBING = /[\p{Cc}\u202A-\u202E\u2066-\u2069]/gu
const PLAIN_WORDS = /^[!-~]+( [!-~]+){0,9}$/
/** The style sheet keeps the white space in such a paragraph. */
const TYPED_START = '<p class="mh-typed">'
const TYPED_PARAGRAPH = /<p class="mh-typed">.*?(?:<\/p>|$)/gs
const SPOILER_START = '<details class="mh-spoiler">'
const EXCERPT_SOURCE_LENGTH = 20_000
const graphemes = onFirstUse(() => new Intl.Segmenter())

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => ESCAPES[character] ?? character)
}

/** Characters as Unicode counts them: an emoji is one, however many bytes it takes. */
export function countCharacters(text: string): number {
  return text.length - (text.match(/[\u{10000}-\u{10FFFF}]/gu)?.length ?? 0)
}

function shorten(text: string, maxLength: number): string {
  if (countCharacters(text) <= maxLength) return text
  const head = [...text.slice(0, maxLength * 2)].slice(0, maxLength).join('')
  const segments = graphemes().segment(head)
  const lastStart = segments.containing(head.length - 1)?.index
  return `${head.slice(0, lastStart).trimEnd()}…`
}

/** A name or a title: one line of plain text, cut to a length. */
export function cleanLine(text: string, maxLength = Infinity): string {
  if (text.length <= maxLength && PLAIN_WORDS.test(text)) return text
  return shorten(repairControls(text).toWellFormed().replace(/\s+/g, ' ').replace(DISTURBING, '').trim(), maxLength)
}

/** The words of HTML that the sanitizer wrote, which has no comments and only these few entities. */
export function plainText(html: string): string {
  const text = html
    .replace(TYPED_PARAGRAPH, (paragraph) => paragraph.replaceAll('<br />', '\n'))
    // The look-behind keeps a long run of spaces from being read again from each of its positions.
    .replace(/(?:(?<!\s)\s+)?<br \/>\s*/g, '\n')
    .replace(/<\/(p|li|h\d|pre|blockquote|tr|dt|dd|summary)>\n?|(?<!<\/p>|\n)<\/details>\n?/g, '\n')
    .replace(/<\/t[dh]>\n?/g, ' ')
    // A block that starts in the middle of a line ends that line. NUL, which no comment holds, marks the place.
    .replace(/<(?:p|[duo]l|li|d[dt]|h[\dr]|pre|blockquote|table|t[rdh]|details)\b[^<>]*>/g, '\0')
    .replace(/<[^<>]*>/g, '')
    .replace(/(?<=[^\s\0])\0+(?=[^\s\0])/g, '\n')
    .replaceAll('\0', '')
    .replace(/&(amp|lt|gt|quot|#39);/g, (entity) => UNESCAPES[entity] ?? entity)
  return html.startsWith(TYPED_START) ? text.trimEnd() : text.trim()
}

/** Puts each spoiler's label, in brackets, in its place. The HTML may have been cut short inside one. */
export function withoutSpoilers(html: string): string {
  if (!html.includes(SPOILER_START)) return html
  let shown = ''
  let depth = 0
  let previous = ''
  for (const part of html.split(/(<\/?details\b[^<>]*>)/)) {
    if (depth === 1 && previous === SPOILER_START) shown += `[${/^<summary>([^<]+)/.exec(part)?.[1] ?? '…'}]`
    if (depth === 0 && part !== SPOILER_START) shown += part
    else if (part.startsWith('<details')) depth++
    else if (part === '</details>') depth--
    previous = part
  }
  return shown
}

/** Leaves out each `<details>` but for its summary. The HTML may have been cut short inside one. */
export function withoutFolded(whole: string): string {
  const html = withoutSpoilers(whole)
  if (!html.includes('<details>')) return html
  let shown = ''
  let depth = 0
  let inSummary = false
  for (const part of html.split(/(<\/?(?:details|summary)>)/)) {
    if (part === '<details>') depth++
    else if (part === '</details>') depth--
    else if (part === '<summary>' || part === '</summary>') inSummary = part === '<summary>'
    else if (depth <= 0 || (depth === 1 && inSummary)) shown += `${part}\n`
  }
  return shown
}

/** The start of what a reader sees without opening anything, so that it gives away no spoiler. */
export function excerpt(html: string, maxLength = 160): string {
  // The HTML may be cut inside a tag or an entity, here or by the caller.
  const start = html.slice(0, EXCERPT_SOURCE_LENGTH).replace(/<[^<>]*$|&#?\w*$/, '')
  return cleanLine(plainText(withoutFolded(start)), maxLength)
}

/**
 * Mail and feeds lack our style sheet, so there the indents and runs of spaces of typed text become no-break spaces.
 * Many of their readers cannot fold text, so spoilers are left out.
 */
export function portableHtml(html: string): string {
  return withoutSpoilers(html).replace(TYPED_PARAGRAPH, (paragraph) =>
    // The last space of a run stays as it is, so that the line can still wrap there.
    paragraph.replaceAll('\t', '    ').replace(/(?<=<br \/>|"mh-typed">) | (?= )/g, '\u00A0'),
  )
}
