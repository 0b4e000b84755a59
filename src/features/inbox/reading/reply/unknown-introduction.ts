import type { Layout } from './blocks.ts'
import { MAX_MATCHED_LENGTH } from './line.ts'
import { ADDRESS, DATE, isProse, TIME } from './signs.ts'

const MAX_LINES = 8
const LABELLED = /^[^:：]{1,25}[:：](?!\/\/)(?: |\D|$)/

/**
 * Where the mail repeats the text that it answers, the paragraph above introduces it, in whatever language, if that has
 * a date or an address and is no sentence. Gives its lines, or an empty range if nothing introduces the text.
 */
export function introductionOfRepeat({ texts, kinds, repeats }: Layout): { start: number; end: number } | undefined {
  if (repeats.start === undefined) return undefined
  let end = repeats.start
  // Our own mail has a line above the comment, and a quote may start before the repeated text.
  const isPartOfRepeat = (at: number): boolean =>
    kinds[at] === 'blank' || kinds[at] === 'quote' || (kinds[at] === 'text' && repeats.matches[at] === 'same')
  while (end > 0 && isPartOfRepeat(end - 1)) end--

  let start = end
  const mayIntroduce = (text: string): boolean =>
    text.length <= MAX_MATCHED_LENGTH && (hasDetails(text) || LABELLED.test(text)) && !/[.!?。！？]$/.test(text)
  while (end - start < MAX_LINES && kinds[start - 1] === 'text' && mayIntroduce(texts[start - 1] ?? '')) start--
  while (start < end && !hasDetails(texts[start] ?? '')) start++
  const lines = texts.slice(start, end)
  const whole = lines.join(' ')
  const signs = [DATE, TIME, ADDRESS, /[:：]$/].filter((sign) => sign.test(whole)).length
  return { start: signs >= (isProse(whole) ? 3 : 2) ? start : end, end }
}

function hasDetails(text: string): boolean {
  return DATE.test(text) || ADDRESS.test(text)
}
