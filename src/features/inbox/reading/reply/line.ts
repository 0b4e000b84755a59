import { tooComplex } from '../limits.ts'
import { type LineFormat, sliceRuns } from './format.ts'

/** A line of a body. `role`, `contentIds` and `format` are set only for lines that come from HTML. */
export interface Line {
  text: string
  /** `cited` is in a quote that the mail client made, `quotation` in one that the writer may have made. */
  role?: 'cited' | 'quotation' | 'signature' | undefined
  contentIds?: string[] | undefined
  format?: LineFormat | undefined
  /** It was typed after a sentence of the earlier mail, on the same line. */
  isAnswer?: boolean
}

/** No client writes a longer attribution, header or signature line, so patterns are run on no more than this. */
export const MAX_MATCHED_LENGTH = 500
/** Attributions and signatures are looked for in this many lines, which limits the work that one mail can cause. */
export const SEARCHED_LINES = 10_000
// Enough for a bounce that returns the largest message in its text.
const MAX_LINES = 600_000

export function splitLines(text: string): Line[] {
  const lines = text.split(/\r\n|\r|\n/, MAX_LINES + 1)
  checkLineCount(lines.length)
  return lines.map((line) => ({ text: line }))
}

/** Cuts a line at these offsets. The parts keep their emphasis and links where its runs can be cut to match. */
export function splitLine({ text, role, contentIds, format }: Line, cuts: number[]): Line[] {
  const texts = [0, ...cuts].map((from, at) => text.slice(from, cuts[at]).trim())
  const shown = format?.runs.map((run) => run.text).join('') ?? ''
  let end = 0
  return texts.map((part, at) => {
    const line = { text: part, role, contentIds: at === texts.length - 1 ? contentIds : undefined }
    // Runs have neither the bullet nor the addresses of links.
    const words = (at === 0 ? part.replace(/^(?:-|\d+\.) /, '') : part).replace(/ ?<https?:[^<>\s]*>/g, '')
    const start = end < 0 ? -1 : shown.indexOf(words, end)
    end = start < 0 ? -1 : start + words.length
    if (!format || start < 0 || !words) return line
    return { ...line, format: { ...format, containers: [], runs: sliceRuns(format.runs, start, end) } }
  })
}

/** Replacing line ends takes memory for each one, so the limit on lines is checked first. */
export function withLineFeeds(text: string): string {
  const lineEnd = /\r\n|\r|\n/g
  for (let count = 1; lineEnd.test(text); count++) checkLineCount(count)
  return text.replace(/\r\n?/g, '\n')
}

export function checkLineCount(count: number): void {
  if (count > MAX_LINES) throw tooComplex(`more than ${MAX_LINES} lines of text`)
}

/** Joins lines without the empty ones at either end. The first line keeps its indent, which may mark code. */
export function joinLines(lines: Line[]): string {
  const first = lines.findIndex(({ text }) => visible(text) !== '')
  if (first < 0) return ''
  const texts = lines.slice(first).map(({ text }) => text)
  return texts.join('\n').trimEnd()
}

/** Removes the invisible direction marks and unusual spaces that mail clients put into dates and names. */
export function visible(text: string): string {
  return text
    .replace(/[\u200B\u200E\u200F\u202A-\u202E\u2066-\u2069\uFEFF]/g, '')
    .replace(/\s+/g, ' ')
    .trim()
}
