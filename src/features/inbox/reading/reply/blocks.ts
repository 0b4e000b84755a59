import { attributionStart, isBareAttribution, isFramedAttribution, mayEndAttribution } from './attribution.ts'
import { headerBlockEnd } from './header-block.ts'
import { type Line, SEARCHED_LINES, visible } from './line.ts'
import { findRepeats, type Repeats } from './repeats.ts'
import { markRewrapped } from './rewrapped.ts'
import { isDivider, separatorKind } from './separator.ts'
import { introductionOfRepeat } from './unknown-introduction.ts'
import { isIntroduction } from './uses.ts'

/**
 * The last three are introductions: lines that a mail client puts above an earlier mail.
 * `repeat` opens history that has neither quote marks nor a known introduction.
 */
export type BlockKind = 'text' | 'quote' | 'repeat' | 'attribution' | 'headers' | 'forward'
type LineKind = BlockKind | 'blank' | 'code'

/** Lines `start` up to `end`. */
export interface Block {
  kind: BlockKind
  start: number
  end: number
}

export interface Layout {
  lines: Line[]
  /** Each line's visible text. */
  texts: string[]
  kinds: LineKind[]
  repeats: Repeats
}

const QUOTE = /^[ \u00A0]{0,3}[>＞]/
// Emoticons such as >_< and comparisons such as >= 3.
const NOT_QUOTE = /^(?:>[._]<|>:-?[()]|>= ?\d)/
const PIPE_QUOTE = /^\|(?!.*\|$)/
const INDENTED = /^ {4}/
const ELISION = /^[[<(]? ?(?:\.{3,4}|…|snip(?:ped)?) ?[\]>)]?$/i
const FENCE = /^ {0,3}(`{3,20}(?=[^`]*$)|~{3}(?=\w*$))/

export function readLayout(lines: Line[], answered: string[]): Layout {
  const texts = lines.map(({ text }) => visible(text))
  const kinds = lines.map(({ text, contentIds }, at): LineKind => {
    if (QUOTE.test(text) && !NOT_QUOTE.test(text)) return 'quote'
    return texts[at] || contentIds ? 'text' : 'blank'
  })
  const layout = { lines, texts, kinds, repeats: findRepeats(texts, answered) }
  // An answer may use only words that the earlier mail has too.
  for (const [at, { isAnswer }] of lines.entries()) if (isAnswer) layout.repeats.matches[at] = 'new'
  markCode(layout)
  markIntroductions(layout)
  markRewrapped(layout)
  markRepeat(layout)
  markLastElision(layout)
  return layout
}

/** Groups consecutive lines of the same kind. Empty lines join the block above them. */
export function blocksOf({ kinds }: Layout): Block[] {
  const blocks: Block[] = []
  for (const [at, lineKind] of kinds.entries()) {
    const kind = lineKind === 'code' ? 'text' : lineKind
    const last = blocks.at(-1)
    if (last && (kind === 'blank' || kind === last.kind)) last.end = at + 1
    else if (kind !== 'blank') blocks.push({ kind, start: at, end: at + 1 })
  }
  return blocks
}

function markCode({ lines, texts, kinds }: Layout): void {
  let open: { at: number; fence: string } | undefined
  for (const [at, { text }] of lines.entries()) {
    const fence = FENCE.exec(text)?.[1]
    if (!fence) continue
    if (!open) open = { at, fence }
    else if (texts[at] === fence && fence.startsWith(open.fence)) {
      kinds.fill('code', open.at, at + 1)
      open = undefined
    }
  }
}

function markIntroductions(layout: Layout): void {
  const { lines, texts, kinds } = layout
  let firstAllowed = 0
  let quoteMark: RegExp | undefined
  const mark = (kind: BlockKind, start: number, end: number): void => {
    const above = neighbour(kinds, start, -1)
    const hasDivider = above >= firstAllowed && kinds[above] === 'text' && isDivider(texts[above] ?? '')
    kinds.fill(kind, hasDivider ? above : start, end)
    firstAllowed = end
    if (kind === 'attribution') quoteMark = unusualQuoteMark(layout, end - 1) ?? quoteMark
  }

  for (const [at, text] of texts.slice(0, SEARCHED_LINES).entries()) {
    if (kinds[at] === 'code') firstAllowed = at + 1
    if (at < firstAllowed || text === '') continue
    if (quoteMark?.test(lines[at]?.text ?? '')) {
      kinds[at] = 'quote'
      continue
    }
    if (ELISION.test(text) && kinds[neighbour(kinds, at, -1)] === 'attribution') kinds[at] = 'quote'
    const separator = isFramedAttribution(text) ? 'attribution' : separatorKind(text)
    if (separator) {
      mark(separator, at, at + 1)
      continue
    }
    if (text.startsWith('---') && !text.endsWith('-') && isFramedAttribution(`${text} ${texts[at + 1]}`)) {
      mark('attribution', at, at + 2)
      continue
    }
    const headersEnd = kinds[at] === 'text' ? headersAt(layout, at) : undefined
    if (headersEnd) {
      mark('headers', at, headersEnd)
      continue
    }
    const start = attributionEndingAt(layout, at, firstAllowed)
    if (start !== undefined) {
      mark('attribution', start, at + 1)
      continue
    }
    const quotedEnd = kinds[at] === 'quote' ? quotedAttributionEnd(layout, at) : undefined
    if (quotedEnd) mark('attribution', at, quotedEnd)
  }
}

function attributionEndingAt(layout: Layout, at: number, firstAllowed: number): number | undefined {
  const { texts, kinds } = layout
  if (!mayEndAttribution(texts[at] ?? '')) {
    const opensQuote = kinds[at] === 'text' && !texts[at - 1] && kinds[neighbour(kinds, at, 1)] === 'quote'
    return opensQuote && isBareAttribution(texts[at] ?? '') ? at : undefined
  }
  // A wrapped address leaves its closing bracket at the start of a line, where it looks like a quote.
  if (kinds[at] !== 'text' && !/<[^>]*$|^mailto:/.test(texts[at - 1]?.slice(-100) ?? '')) return undefined
  const next = neighbour(kinds, at, 1)
  const start = attributionStart(texts, at, firstAllowed, kinds[next] === 'quote' || PIPE_QUOTE.test(texts[next] ?? ''))
  return start !== undefined && kinds[start] === 'text' ? start : undefined
}

/** "|" and indents also appear in tables and code, so they count as quote marks only after an attribution. */
function unusualQuoteMark({ lines, texts, kinds }: Layout, attribution: number): RegExp | undefined {
  const first = neighbour(kinds, attribution, 1)
  if (PIPE_QUOTE.test(texts[first] ?? '')) return PIPE_QUOTE
  if (!/^ {4}(?:\S| {1,4}>)/.test(lines[first]?.text ?? '')) return undefined
  for (let at = first; texts[at]; at++) if (!INDENTED.test(lines[at]?.text ?? '')) return undefined
  return INDENTED
}

function headersAt({ texts, kinds }: Layout, at: number): number | undefined {
  if (!/[:：]/.test(texts[at] ?? '')) return undefined
  const above = neighbour(kinds, at, -1)
  const lead = texts[above] ?? ''
  const underSeparator = kinds[above] === 'headers' || kinds[above] === 'forward' || isDivider(lead)
  // The writer pasted these headers on purpose, or they are part of a patch.
  const isPasted =
    kinds[above] === 'text' && (/[:：]$|^From [\da-f]{40} /.test(lead) || (above === at - 1 && isRawField(lead)))
  return isPasted ? undefined : headerBlockEnd(texts, at, underSeparator)
}

function isRawField(text: string): boolean {
  return /^(?:from|to|cc|date|sent|subject|received|return-path|[a-z]{1,20}-[a-z-]{1,30}): /i.test(text)
}

/** Apple Mail and Yahoo put the attribution inside the quote. */
function quotedAttributionEnd({ texts, kinds }: Layout, at: number): number | undefined {
  const above = kinds[neighbour(kinds, at, -1)]
  if (above !== undefined && above !== 'text' && above !== 'code') return undefined
  // The attribution style of Supercite, an Emacs package.
  if (texts[at]?.startsWith('>>>>> ')) {
    const last = [at, at + 1].find((line) => /^>>>>> .* writes:$/.test(texts[line] ?? ''))
    if (last !== undefined) return last + 1
  }
  const inner: string[] = []
  for (let line = at; line < at + 5 && kinds[line] === 'quote'; line++) inner.push(texts[line]?.slice(1).trim() ?? '')
  const first = inner.findIndex(Boolean)
  const startOf = (end: number): number | undefined => attributionStart(inner, end, 0, false)
  const last = inner.findIndex((text, end) => mayEndAttribution(text) && startOf(end) === first)
  return last < 0 ? undefined : at + last + 1
}

/** "[snip]" under the last quote stands for more of that quote. */
function markLastElision({ texts, kinds }: Layout): void {
  const at = neighbour(kinds, kinds.lastIndexOf('quote'), 1)
  const text = texts[at] ?? ''
  if (kinds[neighbour(kinds, at, -1)] === 'quote' && /^[[<(]/.test(text) && ELISION.test(text)) kinds[at] = 'quote'
}

/** Text that repeats the mail being answered is history, however it is introduced. */
function markRepeat(layout: Layout): void {
  const { kinds, texts, repeats } = layout
  const introduction = introductionOfRepeat(layout)
  if (!introduction || repeats.start === undefined || kinds.slice(0, repeats.start).some(isIntroduction)) return
  const { start, end } = introduction
  const above = neighbour(kinds, start, -1)
  const from = kinds[above] === 'text' && isDivider(texts[above] ?? '') ? above : start
  if (kinds[repeats.start] === 'quote') {
    if (start < end) kinds.fill('attribution', from, end)
  } else if (kinds[repeats.start] === 'text') {
    if (from < end) kinds.fill('repeat', from, end)
    // With no introduction, the writer may have typed the same words, or be presenting them.
    else if (!/[:：]$/.test(texts[neighbour(kinds, repeats.start, -1)] ?? ':')) kinds[repeats.start] = 'repeat'
  }
}

/** The nearest line above or below that is not empty. */
function neighbour(kinds: LineKind[], from: number, step: 1 | -1): number {
  let at = from + step
  while (kinds[at] === 'blank') at += step
  return at
}
