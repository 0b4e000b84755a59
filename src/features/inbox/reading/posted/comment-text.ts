import {
  countCharacters,
  escapeTags,
  HTML_MAIL,
  type MailMarkup,
  type MailSection,
  PLAIN_MAIL,
  writeSections,
} from '../../../../platform/markup/index.ts'
import { readBody } from '../message/body.ts'
import type { Message } from '../message/read-message.ts'
import type { LineUse, Reading } from '../reply/extract-reply.ts'
import { type Line, splitLines } from '../reply/line.ts'
import { withFormatting } from './formatted.ts'
import { forwardOrigin } from './forward-origin.ts'
import { type FooterSigns, lengthWithoutFooter, unsubscribeAddresses } from './list-footer.ts'
import { hasFormatting, taggedLines } from './tagged-lines.ts'

/** Ends a folded part that did not fit. */
const CUT = '[…]'
/** A terminal's colour codes, which come along when its output is pasted, and any other control character. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: a colour code begins with the escape character
const CONTROLS = /\x1b\[[\d;?]*[A-Za-z]|[^\P{Cc}\t\n]/gu

export interface MailText {
  subject: string
  plain: string | null
  html: string | null
  unsubscribeAddresses: string[]
}

/** An archive has no page that shows the original mail, so less is left out. */
interface Archive {
  /** The mail starts a discussion, so what a reply would lose is folded instead. */
  starts: boolean
  endings: FooterSigns['endings']
  /** Lines to add below the text. */
  appendix: string[]
}

export interface TextOptions {
  /** The text of what the mail answers, nearest first. */
  answered: string[]
  forwardedLabel: string
  maxLength: number
  archive?: Archive
}

export interface CommentText {
  source: string
  markup: MailMarkup
}

type Kind = MailSection['kind']
type Part = { kind: Kind; lines: Line[] }

function withoutFooter(plain: string, signs: FooterSigns): string {
  const texts = splitLines(plain).map(({ text }) => text)
  return texts.slice(0, lengthWithoutFooter(texts, signs)).join('\n')
}

function asQuoted({ text, format }: Line): Line {
  return { text: `> ${text}`, format: format && { ...format, quoteDepth: format.quoteDepth + 1 } }
}

/** Undefined for a line that is left out. */
function kindOf(use: LineUse, hasWords: boolean, isOwn: boolean, archive: Archive | undefined): Kind | undefined {
  if (archive && !hasWords) return 'own'
  if (use === 'forwarded') return 'forwarded'
  if (use === 'doubtful') return 'folded'
  if ((use === undefined || use === 'quoted') && isOwn) return 'own'
  return archive?.starts ? 'folded' : undefined
}

/** Folds with only trimmed text between them become one. */
function joinFolds(parts: Part[]): Part[] {
  const joined: Part[] = []
  for (const part of parts) {
    const last = joined.at(-1)
    if (last?.kind !== 'folded' || part.kind !== 'folded') joined.push(part)
    else {
      if (last.lines.at(-1)?.text.trim()) last.lines.push({ text: '' })
      for (const line of part.lines) last.lines.push(line)
    }
  }
  return joined
}

function partsOf({ lines, uses }: Reading, hasOwnText: boolean, { archive }: TextOptions): Part[] {
  const hasWords = hasOwnText || uses.includes('forwarded')
  const runs: { kind: Kind | undefined; lines: Line[] }[] = []
  for (const [at, written] of lines.entries()) {
    const line = uses[at] === 'quoted' ? asQuoted(written) : written
    const kind = kindOf(uses[at], hasWords, hasOwnText, archive)
    const last = runs.at(-1)
    if (last && (last.kind === kind || line.text.trim() === '')) last.lines.push(line)
    else runs.push({ kind, lines: [line] })
  }
  const parts = runs.filter((run): run is Part => !!run.kind && run.lines.some(({ text }) => text.trim() !== ''))
  const origin = forwardOrigin({ lines, uses })
  if (origin.length > 0) parts.find(({ kind }) => kind === 'forwarded')?.lines.unshift(...origin, { text: '' })
  // A comment that is nothing but a fold would look empty.
  return parts.every(({ kind }) => kind === 'folded')
    ? parts.map((part) => ({ ...part, kind: 'own' }))
    : joinFolds(parts)
}

function plainLines(lines: Line[]): string[] {
  return lines.map(({ text }) => text)
}

function printable(line: string): string {
  return line.toWellFormed().replace(CONTROLS, '')
}

function write(parts: { kind: Kind; lines: string[] }[], options: TextOptions): string {
  const label = options.forwardedLabel
  return writeSections(parts.map(({ kind, lines }) => ({ kind, label, lines: lines.map(printable) })))
}

function asHtmlMail(parts: Part[], options: TextOptions): string | undefined {
  if (!parts.some(({ lines }) => lines.some(hasFormatting))) return undefined
  const tagged: { kind: Kind; lines: string[] }[] = []
  // A character may take two units of a string's length.
  let room = options.maxLength * 2
  for (const { kind, lines } of parts) {
    const written = taggedLines(lines, room)
    if (!written) return undefined
    room -= written.join('').length
    tagged.push({ kind, lines: written })
  }
  const source = write([...tagged, { kind: 'own', lines: (options.archive?.appendix ?? []).map(escapeTags) }], options)
  return countCharacters(source) <= options.maxLength ? source : undefined
}

/** Folded text may be nothing but history, so it is cut short rather than have the mail refused for its length. */
function asPlainMail(parts: Part[], options: TextOptions): string {
  const all = parts.map(({ kind, lines }) => ({ kind, lines: plainLines(lines) }))
  all.push({ kind: 'own', lines: options.archive?.appendix ?? [] })
  const whole = write(all, options)
  if (countCharacters(whole) <= options.maxLength) return whole

  const foldsAs = (linesOf: (lines: string[]) => string[]): string =>
    write(
      all.map(({ kind, lines }) => ({ kind, lines: kind === 'folded' ? linesOf(lines) : lines })),
      options,
    )
  let room = options.maxLength - countCharacters(foldsAs(() => [CUT]))
  if (room < 0) return foldsAs(() => [])
  return foldsAs((lines) => {
    // Each line may gain a backslash, besides its line end.
    const kept = lines.filter((line) => {
      room -= line.length + 2
      return room >= 0
    })
    return kept.length < lines.length ? [...kept, CUT] : kept
  })
}

export function mailTextOf({ subject, plain, html, headers }: Message): MailText {
  return { subject, plain, html, unsubscribeAddresses: unsubscribeAddresses(headers) }
}

/** What a mail posts, whether it has just come or is in an archive. The source is empty if it has nothing to say. */
export function commentText(mail: MailText, options: TextOptions): CommentText {
  const { subject, plain, html } = mail
  const footer = { addresses: mail.unsubscribeAddresses, endings: options.archive?.endings }
  const text = plain === null ? undefined : withoutFooter(plain, footer)
  const body = readBody({ text, html: html ?? undefined, subject }, options.answered)
  const reading = withFormatting(body.reading, body.htmlReading)
  const lines = reading.lines.slice(0, lengthWithoutFooter(plainLines(reading.lines), footer))
  const parts = partsOf({ ...reading, lines }, body.hasOwnText, options)
  const tagged = asHtmlMail(parts, options)
  return tagged ? { source: tagged, markup: HTML_MAIL } : { source: asPlainMail(parts, options), markup: PLAIN_MAIL }
}
