import type { Block, Layout } from './blocks.ts'
import { isIntroduction, type LineUse } from './uses.ts'

// Pasted console sessions, whose ">" prompt looks like a quote mark.
const TRANSCRIPT = /^>>> \S|^> ?(?:[\w.$]{1,60} ?(?:<-|=) ?\S|[\w.:$]{1,60}\(.*\);?$|(?:const|let|npm|git) \S)/

/** Marks as history the quotes that no answer follows. `answers` are the blocks that hold the writer's text. */
export function trimQuotes(layout: Layout, blocks: Block[], answers: Set<Block>, uses: LineUse[]): void {
  // A mail that is nothing but a quote keeps it.
  if (answers.size === 0 && blocks[0]?.kind !== 'text') return
  const firstAnswer = blocks.findIndex((block) => answers.has(block))
  const lastAnswer = blocks.findLastIndex((block) => answers.has(block))
  const firstIntroduction = blocks.findIndex(({ kind }) => isIntroduction(kind))
  const hasHistory = uses.includes('history')
  const isOnlyQuote = blocks.filter(({ kind }) => kind === 'quote').length === 1

  for (const [i, block] of blocks.entries()) {
    if (block.kind !== 'quote') continue
    const isIntroduced = isIntroduction(blocks[i - 1]?.kind)
    const continuesHistory = firstIntroduction >= 0 && firstIntroduction < i
    // An indented quote may be code instead.
    const isIndented = /^ {4} *[^ >]/.test(layout.lines[block.start]?.text ?? '')
    // A single quoted mail with the answer below it is history. Several quotes are inline replies, and are kept.
    const isAnsweredWhole = isIntroduced && isOnlyQuote && i < firstAnswer && !isIndented
    const isOwn =
      isIndented || isPresented(layout, block) || (!continuesHistory && (hasHistory || isWritersQuote(layout, block)))
    const isTrimmed = i < lastAnswer ? isAnsweredWhole : isIntroduced || !isOwn || isWholeRepeat(layout, block)
    if (isTrimmed) uses.fill('history', block.start, block.end)
  }
}

/** The line above ends in a colon, so the writer is presenting the quote. */
function isPresented({ texts }: Layout, { start }: Block): boolean {
  let above = start - 1
  while (texts[above] === '') above--
  return /[:：]$/.test(texts[above] ?? '')
}

function isWritersQuote({ lines, texts }: Layout, { start }: Block): boolean {
  return lines[start]?.role === 'quotation' || TRANSCRIPT.test(texts[start]?.slice(0, 200) ?? '')
}

function isWholeRepeat({ repeats }: Layout, { start, end }: Block): boolean {
  return repeats.start !== undefined && repeats.start >= start && repeats.start < end
}
