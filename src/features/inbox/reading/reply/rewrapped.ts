import type { Layout } from './blocks.ts'

const SHORTEST_WRAP = 70
const SENTENCE_END = /[.!?:。！？][)"'”’]?$/

/** Some clients and servers wrap a quote after adding ">", which leaves the ends of its lines unmarked. */
export function markRewrapped({ texts, kinds, repeats }: Layout): void {
  const likely: number[] = []
  const possible: number[] = []
  for (const [at, text] of texts.entries()) {
    if (kinds[at] !== 'text' || kinds[at - 1] !== 'quote') continue
    if (repeats.matches[at] === 'same' && repeats.continues[at]) kinds[at] = 'quote'
    if (kinds[at] === 'quote' || kinds[at + 1] !== 'quote') continue
    const above = texts[at - 1] ?? ''
    const [word = ''] = text.split(' ', 1)
    const isFull = above.length + text.length >= SHORTEST_WRAP && above.length <= 80
    // Where the earlier mail is known and lacks these words, they are the writer's.
    if (!isFull || SENTENCE_END.test(above) || (repeats.matches[at] === 'new' && repeats.matches[at - 1] === 'same'))
      continue
    const isOneSentence = SENTENCE_END.test(text) || /^[> ]+\p{Ll}/u.test(texts[at + 1] ?? '')
    if (above.length >= SHORTEST_WRAP && /^\p{Ll}/u.test(text) && isOneSentence && text.length < 30) likely.push(at)
    else if (/^\p{Ll}\S*(?: \S+)?$/u.test(text) || text === word) possible.push(at)
  }
  // One or two short lines may be answers, unless the quote's sentence runs on through them.
  for (const at of likely.length + possible.length > 2 ? [...likely, ...possible] : likely) kinds[at] = 'quote'
}
