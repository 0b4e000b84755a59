import { judgeBelowQuote } from './below-quote.ts'
import { type Block, blocksOf, type Layout, readLayout } from './blocks.ts'
import { markForward, opensForward } from './forward.ts'
import { splitJoinedAttribution } from './joined-attribution.ts'
import { joinLines, type Line, splitLines } from './line.ts'
import { trimQuotes } from './quotes.ts'
import { foldAfterRepeat, foldNewSentences, markAnswersInHistory } from './repeated-history.ts'
import { splitSameLineAnswers } from './same-line.ts'
import { signatureLines } from './signature.ts'
import { opensUnmarkedHistory, suggestsInlineAnswers } from './unmarked-history.ts'
import { isIntroduction, type LineUse, ownLines, type Reading } from './uses.ts'

export type { LineUse, Reading }

export interface Trimmed {
  kind: 'history' | 'signature'
  text: string
  /** It may be the writer's after all, so a comment shows it folded. */
  folded?: true
}

export interface Reply {
  /** The writer's text, with the quotes that it answers inline. */
  reply: string
  /** Everything else, in order. */
  trimmed: Trimmed[]
  /** False where nothing is clearly the writer's. `reply` is then empty, or holds the earlier mail. */
  hasOwnText: boolean
  /** The mail is only a forward, and `reply` is the forwarded text. */
  forwarded?: true
}

export interface Extraction {
  reply: Reply
  reading: Reading
}

/** The blocks above any history without quote marks, and those of them that the writer wrote. */
interface Top {
  blocks: Block[]
  answers: Set<Block>
  hasAnswersInHistory?: boolean
}

/** Separates a plain-text reply from its history and signature. `answered` is the text that it answers, nearest first. */
export function extractReply(text: string, answered: string[] = []): Reply {
  return extractFromText(text, answered).reply
}

export function extractFromText(text: string, answered: string[] = [], subject = ''): Extraction {
  return extractFromLines(splitJoinedAttribution(splitLines(text)), answered, subject)
}

export function extractFromLines(sent: Line[], answered: string[] = [], subject = ''): Extraction {
  const layout = withAnswersApart(readLayout(sent, answered), answered)
  const { lines } = layout
  const uses: LineUse[] = lines.map(() => undefined)
  const { blocks, answers, hasAnswersInHistory = false } = trimFromTop(layout, subject, uses)
  foldBelowLastQuote(layout, blocks, answers, uses)
  trimQuotes(layout, blocks, answers, uses)
  const hasOwnText = hasAnswersInHistory || [...answers].some((block) => ownLines(layout, block, uses).length > 0)
  const reply = { ...splitReply(lines, uses), hasOwnText }
  const isForwarded = reply.reply !== '' && uses.includes('forwarded')
  return { reply: isForwarded ? { ...reply, forwarded: true } : reply, reading: { lines, uses } }
}

function withAnswersApart(layout: Layout, answered: string[]): Layout {
  if (answered.length === 0) return layout
  const blocks = blocksOf(layout)
  const history = blocks.find(
    ({ kind }, i) => kind === 'repeat' || (isIntroduction(kind) && opensUnmarkedHistory(layout, blocks, i)),
  )
  const lines = history && splitSameLineAnswers(layout, history.start, answered)
  return lines ? readLayout(lines, answered) : layout
}

/** Trims signatures and introductions until it meets a forward, or history without quote marks. */
function trimFromTop(layout: Layout, subject: string, uses: LineUse[]): Top {
  const blocks = blocksOf(layout)
  const answers = new Set<Block>()
  const written: string[] = []
  let hasSeenText = false
  let mayBeHistory = false
  for (const [i, block] of blocks.entries()) {
    const { kind, start, end } = block

    if (kind === 'text') {
      for (const at of signatureLines(layout, block, !hasSeenText)) uses[at] = 'signature'
      const own = ownLines(layout, block, uses)
      const hasPicture = layout.lines.slice(start, end).some(({ contentIds }, at) => contentIds && !uses[start + at])
      if (!mayBeHistory && (own.length > 0 || hasPicture)) answers.add(block)
      for (const at of own) written.push(layout.texts[at] ?? '')
      hasSeenText = true
    } else if (kind !== 'quote') {
      uses.fill('history', start, end)
      const above = (): Top => ({ blocks: blocks.slice(0, i), answers })
      const isForward = opensForward(block, subject) && layout.repeats.last < start
      if (isForward && (answers.size === 0 || !isAnsweredBelow(blocks, i))) {
        markForward(layout, start, answers.size === 0 ? 'forwarded' : 'doubtful', uses)
        return above()
      }
      if (kind !== 'repeat' && !opensUnmarkedHistory(layout, blocks, i)) continue
      const isExpected = answers.size === 0 || suggestsInlineAnswers(written)
      if (markAnswersInHistory(layout, kind === 'repeat' ? start : end, isExpected, uses)) {
        return { ...above(), hasAnswersInHistory: true }
      }
      const isKnown = layout.repeats.start !== undefined && layout.repeats.start >= start
      const isAfterForward = kind === 'forward' || blocks[i - 1]?.kind === 'forward'
      if (isKnown || isAfterForward || (hasSeenText && !suggestsInlineAnswers(written))) {
        uses.fill('history', start)
        foldNewSentences(layout, end, uses)
        if (kind === 'repeat') foldAfterRepeat(layout, start, uses)
        return above()
      }
      // Headers at the very top: the writer either added nothing, or wrote somewhere below.
      mayBeHistory ||= !hasSeenText && kind === 'headers'
      written.length = 0
    }
  }
  return { blocks, answers }
}

function isAnsweredBelow(blocks: Block[], introduction: number): boolean {
  return blocks[introduction + 1]?.kind === 'quote' && blocks[introduction + 2]?.kind === 'text'
}

/** A few lines under the last quote must not turn the whole quote into one that is answered. */
function foldBelowLastQuote(layout: Layout, blocks: Block[], answers: Set<Block>, uses: LineUse[]): void {
  const at = blocks.findLastIndex((block) => answers.has(block))
  const last = blocks[at]
  if (!last || blocks[at - 1]?.kind !== 'quote') return
  const textsOf = (block: Block): string[] => ownLines(layout, block, uses).map((line) => layout.texts[line] ?? '')
  const previous = blocks.slice(0, at).findLast((block) => answers.has(block))
  const verdict = judgeBelowQuote(previous ? textsOf(previous) : [], textsOf(last))
  if (verdict === 'answer') return
  answers.delete(last)
  if (verdict === 'doubtful') for (const line of ownLines(layout, last, uses)) uses[line] = 'doubtful'
}

function splitReply(lines: Line[], uses: LineUse[]): Pick<Reply, 'reply' | 'trimmed'> {
  const runs: { use: Exclude<LineUse, 'quoted' | 'forwarded'>; lines: Line[] }[] = []
  for (const [at, line] of lines.entries()) {
    const exact = uses[at]
    const use = exact === 'quoted' || exact === 'forwarded' ? undefined : exact
    const shown = exact === 'quoted' ? { text: `> ${line.text}` } : line
    const last = runs.at(-1)
    if (last && (last.use === use || line.text.trim() === '')) last.lines.push(shown)
    else runs.push({ use, lines: [shown] })
  }
  const parts = runs.map(({ use, lines }) => ({ use, text: joinLines(lines) })).filter(({ text }) => text !== '')
  return {
    reply: parts.flatMap(({ use, text }) => (use ? [] : [text])).join('\n\n'),
    trimmed: parts.flatMap(({ use, text }): Trimmed[] => {
      if (use === 'doubtful') return [{ kind: 'history', text, folded: true }]
      return use ? [{ kind: use, text }] : []
    }),
  }
}
