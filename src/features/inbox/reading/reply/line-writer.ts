import { type Container, type LineFormat, type Mark, type Run, sharedLength } from './format.ts'
import { checkLineCount, type Line } from './line.ts'

/** How the element around some text affects it. */
export interface TextStyle {
  quoteDepth: number
  role: Line['role']
  preformatted: boolean
  marks: readonly Mark[]
  containers: readonly Container[]
}

type OpenLine = Line & { format: LineFormat }

// More quote marks would not help a reader, and would make the text grow faster than the HTML.
const MAX_QUOTE_DEPTH = 10

function addRun(runs: Run[], text: string, marks: readonly Mark[]): void {
  const last = runs.at(-1)
  if (last?.marks.length === marks.length && sharedLength(last.marks, marks) === marks.length) last.text += text
  else runs.push({ text, marks })
}

/** Lays text out in lines as a browser would, with `>` before quoted ones. */
export class LineWriter {
  readonly lines: Line[] = []
  #open: OpenLine | undefined
  #spaceDue = false
  #cellDue = false
  #gapDue = false
  #bullet = ''
  #lastDepth = 0

  write(text: string, style: TextStyle): void {
    if (style.preformatted) {
      for (const [i, piece] of text.split(/\r\n?|\n/).entries()) {
        if (i > 0) this.breakLine(style)
        if (piece) this.#append(piece, style)
      }
      return
    }
    const collapsed = text.replace(/[ \t\r\n\f]+/g, ' ')
    const words = collapsed.replace(/^ | $/g, '')
    this.#spaceDue ||= collapsed.startsWith(' ')
    if (words) this.#append(words, style)
    this.#spaceDue ||= collapsed.endsWith(' ')
  }

  /** Plain text has no links, so the address follows the link's text. */
  writeAddress(href: string, style: TextStyle): void {
    const space = this.#open ? ' ' : ''
    this.#line(style).text += `${space}<${href}>`
  }

  writeFence(style: TextStyle): void {
    this.endLine()
    const line = this.#line(style)
    line.text += '```'
    line.format.isFence = true
    this.endLine()
  }

  startCell(): void {
    this.#spaceDue = true
    this.#cellDue = true
  }

  showPicture(contentId: string, style: TextStyle): void {
    const line = this.#line(style)
    line.contentIds ??= []
    line.contentIds.push(contentId)
  }

  startItem(bullet: string): void {
    this.endLine()
    this.#bullet = bullet
  }

  breakLine(style: TextStyle): void {
    this.#line(style)
    this.endLine()
  }

  endLine(): void {
    const line = this.#open
    // The trailing space is kept in "-- ", since it is what makes this a signature separator.
    if (line) line.text = line.text === '-- ' || (line.text === '--' && this.#spaceDue) ? '-- ' : line.text.trimEnd()
    this.#open = undefined
  }

  endParagraph(): void {
    this.endLine()
    this.#gapDue = true
  }

  #append(text: string, style: TextStyle): void {
    const space = this.#open && this.#spaceDue ? ' ' : ''
    const line = this.#line(style)
    const { runs } = line.format
    const typed = text.replaceAll('\u00A0', ' ')
    line.text += space + typed
    const before = runs.at(-1)?.marks
    if (space && before) addRun(runs, this.#cellDue ? '\t' : ' ', before.slice(0, sharedLength(before, style.marks)))
    addRun(runs, typed, style.marks)
    this.#spaceDue = false
    this.#cellDue = false
  }

  #line({ quoteDepth, role, containers }: TextStyle): OpenLine {
    if (this.#open) return this.#open
    const depth = Math.min(quoteDepth, MAX_QUOTE_DEPTH)
    if (this.#gapDue && /[^> ]/.test(this.lines.at(-1)?.text ?? ''))
      this.lines.push({ text: '>'.repeat(Math.min(depth, this.#lastDepth)) })
    const format = { quoteDepth: depth, containers, runs: [] }
    this.#open = { text: `${'>'.repeat(depth)}${depth > 0 ? ' ' : ''}${this.#bullet}`, role, format }
    checkLineCount(this.lines.push(this.#open))
    this.#gapDue = false
    this.#bullet = ''
    this.#lastDepth = depth
    return this.#open
  }
}
