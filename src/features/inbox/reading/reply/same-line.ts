import type { Layout } from './blocks.ts'
import { type Line, splitLine } from './line.ts'
import { lettersOf, RUN } from './repeats.ts'

const WORD = /(?:https?|mailto):[^\s<>]*|<[^<>\s]{0,2000}>|\[(?:image|cid):[^\]]{0,200}\]|[^\s<?。？！]+[?。？！]*|\S/g
const SENTENCE_BREAK = /\n|(?<=[.?!:؟]) |(?<=[。？！])/
/** What a client puts beside a link: its address, its host or the number of a footnote. */
const LINK_NOTE = /^(?:<\S+>|[([]https?:\S+|\[(?:\d{1,3}|[\w-]+\.[\w.-]+|(?:image|cid):.*)\])[.,]?$/
const ITEM_NUMBER = /^\d{1,3}[.)]$/
const EMOJI = /\p{Extended_Pictographic}/u
const LINK = /https?:/

interface Word {
  text: string
  offset: number
  letters: string
}

/** The text being answered. Positions count its letters. */
interface Earlier {
  letters: string
  /** Where each sentence begins, by its first letters. */
  starts: Map<string, number>
  ends: Set<number>
  emoji: Set<string>
  hasLinks: boolean
}

function readEarlier(text: string): Earlier {
  const sentences = text.split(SENTENCE_BREAK).map(lettersOf)
  const letters = sentences.join('')
  const starts = new Map<string, number>()
  const ends = new Set<number>()
  let position = 0
  for (const { length } of sentences) {
    starts.set(letters.slice(position, position + RUN), position)
    position += length
    ends.add(position)
  }
  return { letters, starts, ends, emoji: new Set(text.match(new RegExp(EMOJI, 'gu'))), hasLinks: LINK.test(text) }
}

function wordsOf(line: string): Word[] {
  return Array.from(line.matchAll(WORD), ({ 0: text, index: offset }, at) => {
    const isAdded = LINK_NOTE.test(text) || (at === 0 && ITEM_NUMBER.test(text))
    return { text, offset, letters: isAdded ? '' : lettersOf(text) }
  })
}

function openingAt(words: Word[], from: number): string {
  const letters = words.slice(from, from + RUN).map((word) => word.letters.slice(0, RUN))
  return letters.join('').slice(0, RUN)
}

/** An emoji or a link can be a whole answer. But clients rewrite links, so one is new only if there were none. */
function isNewSign({ text }: Word, { emoji, hasLinks }: Earlier): boolean {
  const sign = EMOJI.exec(text)?.[0]
  return sign ? !emoji.has(sign) : !hasLinks && text.startsWith('http')
}

/** Follows the earlier text from `position` for as long as the words from `from` on repeat it. */
function follow(words: Word[], from: number, position: number, earlier: Earlier): { next: number; position: number } {
  let [next, reached] = [from, position]
  for (let word = words[next]; word; word = words[++next]) {
    const isNew = word.letters ? !earlier.letters.startsWith(word.letters, reached) : isNewSign(word, earlier)
    if (isNew) break
    reached += word.letters.length
  }
  return { next, position: reached }
}

/** An answer may begin with the same words as the next sentence, so this steps back to where a sentence ended. */
function lastSentenceEnd(words: Word[], from: number, stop: ReturnType<typeof follow>, { ends }: Earlier): typeof stop {
  let { next, position } = stop
  while (next > from && !ends.has(position)) position -= words[--next]?.letters.length ?? 0
  return { next, position }
}

/**
 * Gives a line of its own to each answer that was typed after a sentence of the earlier mail, in the history without
 * quote marks that begins at `start`. Undefined if there is none.
 */
export function splitSameLineAnswers(layout: Layout, start: number, answered: string[]): Line[] | undefined {
  const { lines, texts, kinds, repeats } = layout
  const earlier = readEarlier(answered[0] ?? '')
  const intact = new Set(texts.filter((_, at) => at >= start && repeats.matches[at] === 'same').map(lettersOf))
  let cursor = 0

  /** The offsets at which answers begin and end, by turns. */
  function cutsIn(words: Word[], isRepeated: boolean): number[] {
    const cuts: number[] = []
    const opening = openingAt(words, 0)
    let position = earlier.letters.startsWith(opening, cursor) ? cursor : (earlier.starts.get(opening) ?? cursor)
    for (let from = 0; from < words.length; ) {
      const stop = follow(words, from, position, earlier)
      if (stop.next === words.length && stop.position > position) cursor = stop.position
      if (stop.next === words.length) break
      const end = lastSentenceEnd(words, from, stop, earlier)
      const answer = words[end.next]
      if (!answer || end.position === position) break
      // "Bob is right" does not quote the sign-off "Bob", if that still has its own line.
      if (answer.letters && (isRepeated || intact.has(earlier.letters.slice(position, end.position)))) break
      cuts.push(answer.offset)
      cursor = position = end.position
      const following = earlier.letters.slice(position, position + RUN)
      from = end.next + 1
      while (from < words.length && !(words[from]?.letters && openingAt(words, from) === following)) from++
      const resumed = words[from]
      if (resumed) cuts.push(resumed.offset)
    }
    return cuts
  }

  const split = lines.flatMap((line, at) => {
    const match = repeats.matches[at]
    if (at < start || kinds[at] !== 'text' || !match || match === 'empty') return line
    const cuts = cutsIn(wordsOf(line.text), match === 'same')
    return cuts.length > 0 ? splitLine(line, cuts).map((part, i) => ({ ...part, isAnswer: i % 2 === 1 })) : line
  })
  return split.length > lines.length ? split : undefined
}
