import { escapeTags } from '../../../../platform/markup/index.ts'
import { type Container, type LineFormat, type Mark, sharedLength } from '../reply/format.ts'
import type { Line } from '../reply/line.ts'

const MAX_ITEM_NUMBER = 999_999_999

const quoteMarks = (depth: number): string => (depth > 0 ? `${'>'.repeat(depth)} ` : '')

function shownMarks(marks: readonly Mark[], { containers }: LineFormat): Mark[] {
  const isCode = containers.at(-1)?.tag === 'pre'
  return marks.filter(({ tag, implied }) => !implied && !(isCode && tag === 'code'))
}

export function hasFormatting({ format }: Line): boolean {
  if (!format) return false
  const isMarked = format.runs.some(({ text, marks }) => text.trim() !== '' && shownMarks(marks, format).length > 0)
  const hasCells = format.runs.some(({ text }) => text.includes('\t'))
  return isMarked || hasCells || format.containers.length > 0
}

function withInlineTags(format: LineFormat): string {
  let text = ''
  // Text is escaped a whole stretch at a time, since two runs may spell a tag between them.
  let stretch = ''
  let open: Mark[] = []
  function changeTo(marks: Mark[]): void {
    const shared = sharedLength(open, marks)
    const closing = open.slice(shared).map(({ tag }) => `</${tag}>`)
    const opening = marks.slice(shared).map(({ tag, href }) => (href ? `<a href="${href}">` : `<${tag}>`))
    open = marks
    if (closing.length + opening.length === 0) return
    text += escapeTags(stretch) + closing.reverse().join('') + opening.join('')
    stretch = ''
  }
  const last = format.runs.findLastIndex((run) => run.text.trim() !== '')
  for (const [index, run] of format.runs.slice(0, last + 1).entries()) {
    changeTo(shownMarks(run.marks, format))
    stretch += index === last ? run.text.trimEnd() : run.text
  }
  changeTo([])
  return text + escapeTags(stretch)
}

function openingTag({ tag }: Container, inner: Container | undefined): string {
  const start = tag === 'ol' ? Math.min(Math.max(Math.trunc(inner?.number ?? 1), 0), MAX_ITEM_NUMBER) : 1
  return start === 1 ? `<${tag}>` : `<ol start="${start}">`
}

/** Lines of an HTML mail in `mail/html`. It gives up past `maxLength`, since a link's address is repeated on each of its lines. */
export function taggedLines(lines: Line[], maxLength: number): string[] | undefined {
  const written: string[] = []
  let length = 0
  let open: readonly Container[] = []
  let quote = ''
  let gap: string[] = []
  function closeTo(count: number): void {
    for (const { tag } of open.slice(count).reverse()) if (tag !== 'li') written.push(`${quote}</${tag}>`)
  }

  for (const { text, format } of lines) {
    if (!format) gap.push(escapeTags(text))
    if (!format || format.isFence) continue
    const { containers } = format
    const shared = sharedLength(open, containers)
    closeTo(shared)
    // A list spaces its own items.
    if (shared === 0 || shared === containers.length) for (const line of gap) written.push(line)
    gap = []
    quote = quoteMarks(format.quoteDepth)
    let item = ''
    for (const [index, container] of containers.entries()) {
      if (index < shared) continue
      if (container.tag !== 'li') written.push(quote + openingTag(container, containers[index + 1]))
      else if (index < containers.length - 1) written.push(`${quote}<li>`)
      else item = '<li>'
    }
    open = containers
    const line = `${quote}${item}${withInlineTags(format)}`.trimEnd()
    length += line.length
    if (length > maxLength) return undefined
    written.push(line)
  }
  closeTo(0)
  return [...written, ...gap]
}
