import { withLinks } from '../links.ts'
import { escapeHtml } from '../text.ts'
import { type MailBlock, readBlocks } from './blocks.ts'
import { hrefOf, INLINE_TAG, LIST_TAG, readSections, unescapeTags } from './source.ts'

/** White space that a browser would otherwise collapse. */
const SPACING = /^\s|\s\s\S|\t/

function withTags(line: string): string {
  let isInLink = false
  const parts = line.split(INLINE_TAG).map((part, index) => {
    if (index % 2 === 0) return (isInLink ? escapeHtml : withLinks)(unescapeTags(part))
    const href = hrefOf(part)
    if (href !== undefined || part === '</a>') isInLink = href !== undefined
    return href === undefined ? part : `<a href="${escapeHtml(href)}">`
  })
  return parts.join('')
}

function paragraph(lines: string[], inline: (line: string) => string): string {
  const html = lines.map(inline)
  const isSpaced = lines.some((line) => SPACING.test(line))
  return isSpaced ? `<p class="mh-typed">${html.join('<br>')}</p>` : `<p>${html.join('<br>\n')}</p>`
}

/** The sanitizer closes each item. */
function list(lines: string[]): string {
  let html = ''
  let item: string[] = []
  let code: string[] | undefined
  function endText(): void {
    const isSpaced = item.some((line) => SPACING.test(line))
    html += isSpaced ? paragraph(item, withTags) : item.map(withTags).join('<br>\n')
    item = []
  }
  function endCode(): void {
    if (code) html += blockHtml({ kind: 'code', lines: code }, withTags)
    code = undefined
  }
  for (const line of lines) {
    if (code && line === '</pre>') endCode()
    else if (code) code.push(line)
    else if (line === '<pre>' || LIST_TAG.test(line) || line.startsWith('<li>')) {
      endText()
      if (line === '<pre>') code = []
      else html += line.startsWith('<li>') ? '<li>' : line
      if (line.startsWith('<li>') && line !== '<li>') item.push(line.slice('<li>'.length))
    } else item.push(line)
  }
  endText()
  endCode()
  return html
}

function blockHtml(block: MailBlock, inline: (line: string) => string): string {
  if (block.kind === 'quote') return `<blockquote>${blocksHtml(block.blocks, inline)}</blockquote>`
  if (block.kind === 'list') return list(block.lines)
  if (block.kind === 'text') return paragraph(block.lines, inline)
  return `<pre><code>${block.lines.map(inline).join('\n')}</code></pre>`
}

function blocksHtml(blocks: MailBlock[], inline: (line: string) => string): string {
  return blocks.map((block) => blockHtml(block, inline)).join('\n')
}

/** Renders `mail/plain`, or with `hasTags` `mail/html`. */
export function renderMail(source: string, hasTags: boolean): string {
  const sections = readSections(source).map((section) => {
    const html = blocksHtml(readBlocks(section.lines, hasTags), hasTags ? withTags : withLinks)
    if (section.kind === 'forwarded')
      return `<p><i>${escapeHtml(section.label)}</i></p>\n<blockquote>${html}</blockquote>`
    return section.kind === 'folded' ? `<details><summary>…</summary>${html}</details>` : html
  })
  return sections.join('\n')
}
