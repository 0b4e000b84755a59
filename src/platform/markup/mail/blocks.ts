import { isPatch, isQuoted, isTranscript, needsFixedWidth, withoutQuoteMark } from './layout.ts'
import { LIST_TAG, trimLines } from './source.ts'

/** `code` is what an HTML mail marked as such. `fixed` only looks like code, a patch or a table. */
export type MailBlock =
  { kind: 'text' | 'fixed' | 'code' | 'list'; lines: string[] } | { kind: 'quote'; blocks: MailBlock[] }

/** Deeper quote marks are shown as text. */
const MAX_QUOTE_DEPTH = 12
const FENCE = /^ {0,3}```[^`]*$/

const isEmpty = (line: string): boolean => line.trim() === ''

/** Sorts lines into paragraphs, quotations, code and lists. Each line goes into exactly one block. */
export function readBlocks(lines: string[], hasTags: boolean, depth = 0): MailBlock[] {
  const blocks: MailBlock[] = []
  const opensQuote = (line: string): boolean => depth < MAX_QUOTE_DEPTH && isQuoted(line)
  const opensTag = (line: string): boolean =>
    hasTags && (line === '<pre>' || /^<(?!\/)/.test(LIST_TAG.exec(line)?.[0] ?? ''))
  const lastFence = lines.findLastIndex((line) => FENCE.test(line))
  const opensFence = (at: number): boolean => !hasTags && at < lastFence && FENCE.test(lines[at] ?? '')

  /** The first line from `start` on that passes the test, or else the end. */
  function find(start: number, test: (line: string, at: number) => boolean): number {
    let at = start
    while (at < lines.length && !test(lines[at] ?? '', at)) at++
    return at
  }

  function paragraphEnd(start: number): number {
    return find(start, (line, at) => isEmpty(line) || opensQuote(line) || opensTag(line) || opensFence(at))
  }

  let gap: string[] = []
  let inPatch = false

  function addParagraph(paragraph: string[], isFixed: boolean): void {
    inPatch = isPatch(paragraph, inPatch)
    const kind = isFixed || inPatch || needsFixedWidth(paragraph) ? 'fixed' : 'text'
    const last = blocks.at(-1)
    if (kind === 'fixed' && last?.kind === 'fixed') for (const line of [...gap, ...paragraph]) last.lines.push(line)
    // The first empty line is the space between two blocks.
    else blocks.push({ kind, lines: [...gap.slice(1).fill(''), ...paragraph] })
  }

  for (let start = 0, end = 0; start < lines.length; start = end) {
    const first = lines[start] ?? ''
    if (isEmpty(first)) {
      end = find(start, (line) => !isEmpty(line))
      gap = lines.slice(start, end)
      continue
    }
    if (opensQuote(first)) {
      end = find(start, (line) => !opensQuote(line))
      const quoted = lines.slice(start, end)
      if (isTranscript(quoted, lines[end])) {
        end = paragraphEnd(end)
        addParagraph(lines.slice(start, end), true)
      } else {
        const inner = readBlocks(trimLines(quoted.map(withoutQuoteMark)), hasTags, depth + 1)
        if (inner.length > 0) blocks.push({ kind: 'quote', blocks: inner })
        else addParagraph(quoted, false)
      }
    } else if (hasTags && first === '<pre>') {
      end = find(start, (line) => line === '</pre>') + 1
      blocks.push({ kind: 'code', lines: lines.slice(start + 1, end - 1) })
    } else if (opensTag(first)) {
      let open = 0
      end = find(start, (line) => LIST_TAG.test(line) && (line[1] === '/' ? --open : ++open) === 0) + 1
      blocks.push({ kind: 'list', lines: lines.slice(start, end) })
    } else {
      const isFenced = opensFence(start)
      end = isFenced ? find(start + 1, (line) => FENCE.test(line)) + 1 : paragraphEnd(start + 1)
      addParagraph(lines.slice(start, end), isFenced)
    }
    gap = []
  }
  return blocks
}
