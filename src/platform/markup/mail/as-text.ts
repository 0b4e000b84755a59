import { plainText, withoutSpoilers } from '../text.ts'
import { HTML_MAIL, hrefOf, INLINE_TAG, isMailMarkup, LIST_TAG, readSections, unescapeTags } from './source.ts'

type Written = { markup: string; source: string; html: string }

const QUOTE_MARKS = /^(?:> ?)*/
const MAX_INDENTS = 8

function withoutInlineTags(line: string): string {
  let href: string | undefined
  const parts = line.split(INLINE_TAG).map((part, index) => {
    if (index % 2 === 0) return unescapeTags(part)
    const closed = part === '</a>' ? href : undefined
    href = closed ? undefined : (hrefOf(part) ?? href)
    return closed ? ` <${closed}>` : ''
  })
  return parts.join('')
}

function withoutTags(lines: string[]): string[] {
  /** The next number of each open list, or undefined where it has bullets. */
  const lists: (number | undefined)[] = []
  return lines.flatMap((line) => {
    const marks = QUOTE_MARKS.exec(line)?.[0] ?? ''
    const rest = line.slice(marks.length)
    const [listTag, start = 1] = LIST_TAG.exec(rest) ?? []
    if (listTag?.startsWith('</')) lists.pop()
    else if (listTag) lists.push(listTag === '<ul>' ? undefined : Number(start))
    if (listTag || rest === '<pre>' || rest === '</pre>') return []
    if (!rest.startsWith('<li>') || lists.length === 0) return withoutInlineTags(line)
    const number = lists.pop()
    const indent = '   '.repeat(Math.min(lists.length, MAX_INDENTS))
    lists.push(number === undefined ? undefined : number + 1)
    return `${marks}${indent}${number === undefined ? '-' : `${number}.`} ${withoutInlineTags(rest.slice('<li>'.length))}`
  })
}

/** A comment for a reader of plain text: its source where that reads well, as Markdown does. */
export function readableText({ markup, source, html }: Written, { folded = true } = {}): string {
  if (!isMailMarkup(markup)) return markup === 'html' ? plainText(withoutSpoilers(html)) : source
  const wanted = readSections(source).filter(({ kind }) => folded || kind !== 'folded')
  const sections = wanted.map((section) => {
    const text = (markup === HTML_MAIL ? withoutTags(section.lines) : section.lines).join('\n')
    if (section.kind === 'forwarded') return `[${section.label}]\n${text}`
    return section.kind === 'folded' ? `[…]\n${text}` : text
  })
  return sections.join('\n\n')
}
