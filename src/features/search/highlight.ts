import { escapeHtml } from '../../platform/markup/index.ts'
import type { Phrase } from './query.ts'
import { type Word, wordsOf } from './words.ts'

const EXCERPT_LENGTH = 240
const LEAD_LENGTH = 60
/** An excerpt is chosen among these. It is more than a title or an excerpt can hold. */
const MAX_MATCHES_OF_A_PHRASE = 250

interface Span {
  start: number
  end: number
  phrase: Phrase
}

function startsAt(words: Word[], index: number, { words: wanted, prefix }: Phrase): boolean {
  for (let offset = 0; offset < wanted.length; offset++) {
    const found = words[index + offset]?.text
    const word = wanted[offset] as string
    if (prefix && offset === wanted.length - 1 ? !found?.startsWith(word) : found !== word) return false
  }
  return true
}

function spansOf(text: string, words: Word[], phrases: Phrase[]): Span[] {
  const spans: Span[] = []
  for (const phrase of phrases) {
    const limit = spans.length + MAX_MATCHES_OF_A_PHRASE
    for (let index = 0; index < words.length && spans.length < limit; index++) {
      if (!startsAt(words, index, phrase)) continue
      const lastIndex = index + phrase.words.length - 1
      const [first, last] = [words[index], words[lastIndex]] as [Word, Word]
      // One character is found as the first of a pair, and the second is no part of the match.
      const end = last.kind === 'pair' && phrase.prefix ? words[lastIndex + 1]?.start : last.end
      spans.push({ start: first.start, end: end ?? text.length, phrase })
    }
  }
  return spans.sort((a, b) => a.start - b.start)
}

function marked(text: string, spans: Span[], from: number, to: number): string {
  let html = ''
  let done = from
  for (const { start, end } of spans) {
    if (end <= done || start >= to) continue
    const [open, close] = [Math.max(start, done), Math.min(end, to)]
    html += `${escapeHtml(text.slice(done, open))}<mark>${escapeHtml(text.slice(open, close))}</mark>`
    done = close
  }
  return (html + escapeHtml(text.slice(done, to))).replaceAll('</mark><mark>', '').toWellFormed()
}

/** The whole text as HTML, with each match in `<mark>`. */
export function highlight(text: string, phrases: Phrase[]): string {
  return marked(text, spansOf(text, wordsOf(text), phrases), 0, text.length)
}

/** The earliest place that shows the most different phrases together. */
function bestStart(spans: Span[]): number {
  let best = { start: 0, variety: 0 }
  const nextEnds = new Map<Phrase, number>()
  // Going backwards, the match of each phrase that was seen last is its first from here on.
  for (const { start, end, phrase } of spans.toReversed()) {
    nextEnds.set(phrase, end)
    let variety = 0
    for (const nextEnd of nextEnds.values()) if (nextEnd <= start + EXCERPT_LENGTH - LEAD_LENGTH) variety++
    if (Math.max(variety, 1) >= best.variety) best = { start, variety: Math.max(variety, 1) }
  }
  return best.start
}

/** The same for the part of a text around its matches, cut between words. */
export function highlightedExcerpt(text: string, phrases: Phrase[], words = wordsOf(text)): string {
  const spans = spansOf(text, words, phrases)
  const earliest = Math.min(bestStart(spans) - LEAD_LENGTH, text.length - EXCERPT_LENGTH)
  const from = earliest > 0 ? (words.find(({ start }) => start >= earliest)?.start ?? 0) : 0
  const latest = from + EXCERPT_LENGTH
  const to =
    latest >= text.length ? text.length : (words.findLast(({ end }) => end > from && end <= latest)?.end ?? latest)
  // A common word may have used up its matches before the excerpt.
  const rest = words.filter(({ start }) => start >= from && start < to + EXCERPT_LENGTH)
  const shown = [...spans.filter(({ start }) => start < from), ...spansOf(text, rest, phrases)]
  return (from > 0 ? '… ' : '') + marked(text, shown, from, to) + (to < text.length ? ' …' : '')
}
