import type { Layout } from './blocks.ts'
import { isProse, LINK } from './signs.ts'
import { isIntroduction, type LineUse } from './uses.ts'

/**
 * Finds answers that were typed into history without quote marks, which begins at `start`: they are the lines that the
 * earlier mail did not have. Tells whether there are any, and marks nothing if not.
 * `isExpected` means that the writer has pointed to answers below, or has written nothing above.
 */
export function markAnswersInHistory(layout: Layout, start: number, isExpected: boolean, uses: LineUse[]): boolean {
  const { lines, kinds, texts, repeats } = layout
  const { matches } = repeats
  const lastOnSameLine = lines.findLastIndex(({ isAnswer }) => isAnswer)
  const last = Math.max(repeats.last, lastOnSameLine - 1)
  const first = matches.findIndex((match, at) => at >= start && (match === 'same' || match === 'changed'))
  if (first < 0 || last < first) return false
  const isAdded = (at: number): boolean => kinds[at] === 'text' && (matches[at] === 'new' || matches[at] === 'changed')
  const added = matches.flatMap((_, at) => (at >= first && isAdded(at) ? [at] : []))
  // Lines also differ because clients and servers rewrite them, but then the earlier mail does not resume where it left off.
  if (!isExpected && lastOnSameLine < first && !hasInsertion(layout, first)) return false

  const end = Math.max(endOfLastAnswer(texts, last + 1, isAdded), lastOnSameLine + 1)
  const lastAnswer = added.findLast((at) => at < end)
  if (lastAnswer === undefined) return false
  uses.fill('history', start)
  // A notification has a line of ours above the comment.
  const opening = matches.findIndex(
    (match, at) => at >= first && (repeats.inNearest[at] || (match !== 'same' && texts[at])),
  )
  for (let at = Math.max(first, opening); at <= lastAnswer; at++) {
    if (kinds[at] === 'quote' || isAdded(at)) uses[at] = undefined
    else if (kinds[at] === 'text' || kinds[at] === 'code') uses[at] = 'quoted'
  }
  for (const at of added) if (at >= end && !endsWrappedLink(texts, at)) uses[at] = 'doubtful'
  return true
}

/** The links in a notification's footer are long enough for a client to break them. */
function endsWrappedLink(texts: string[], at: number): boolean {
  const isPiece = /^[\w%=&/.~+-]+>?$/.test(texts[at] ?? '') && !/^\p{L}\p{Ll}*\.?$/u.test(texts[at] ?? '')
  return isPiece && /^\S{60}/.test(texts[at - 1]?.split(' ').at(-1) ?? '')
}

function hasInsertion({ kinds, texts, repeats }: Layout, start: number): boolean {
  let isAfterNew = false
  for (let at = start; at <= repeats.last && !isIntroduction(kinds[at]); at++) {
    const match = repeats.matches[at]
    if (isAfterNew && repeats.resumes[at]) return true
    if (match === 'same') isAfterNew = false
    // The end of a wrapped link is no answer.
    else if (match !== 'empty' && kinds[at] === 'text') isAfterNew ||= !/^\S*[/%=@]\S*$/.test(texts[at] ?? '')
  }
  return false
}

/** Where no answer is certain, a sentence that the earlier mail did not have may still be one. */
export function foldNewSentences({ kinds, texts, repeats }: Layout, start: number, uses: LineUse[]): void {
  const first = repeats.matches.indexOf('same', start)
  for (let at = first; at >= 0 && at < repeats.last && !isIntroduction(kinds[at]); at++) {
    if (kinds[at] === 'text' && repeats.matches[at] === 'new' && isProse(texts[at] ?? '')) uses[at] = 'doubtful'
  }
}

/** The paragraph after the earlier mail answers its last question, unless it has a link, as a notification's footer does. */
function endOfLastAnswer(texts: string[], start: number, isAdded: (at: number) => boolean): number {
  let end = start
  while (texts[end] === '') end++
  while (isAdded(end)) end++
  return texts.slice(start, end + 1).some((text) => LINK.test(text)) ? start : end
}

/** Where only the repetition shows the history, whatever follows it and is not repeated may be the writer's. */
export function foldAfterRepeat({ repeats, texts }: Layout, start: number, uses: LineUse[]): void {
  for (let at = Math.max(start, repeats.last + 1); at < uses.length; at++) {
    const isLinkOfRepeat =
      repeats.matches[at] === 'empty' && repeats.matches[at - 1] === 'same' && /[:：]$/.test(texts[at - 1] ?? '')
    if (texts[at] && repeats.matches[at] !== 'same' && !isLinkOfRepeat) uses[at] = 'doubtful'
  }
}
