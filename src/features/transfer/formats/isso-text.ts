import { systemCode } from '../../../platform/errors/index.ts'
import { createMarkdown } from '../../../platform/markup/markdown.ts'
import type { CommentRecord } from '../importing/records.ts'

const TAG =
  /<\/?(?:a|b|blockquote|br|code|del|div|em|h[1-6]|hr|i|img|ins|li|[ou]l|p|pre|strong|su[bp]|table)(?:\s[^<>]*|\/)?>/i
const ALL_HTML = /^<(p|div|blockquote)[\s>].*>$/is

const withHtml = createMarkdown({ html: true })

/** Markdown that only quotes a tag, as code, has none. */
function hasTags(text: string): boolean {
  if (!TAG.test(text)) return false
  const tokens = withHtml.parse(text, {}).flatMap((token) => token.children ?? token)
  return tokens.some(({ type, content }) => type.startsWith('html_') && TAG.test(content))
}

/** Isso's Markdown lets HTML through, and ours does not. What Isso took from Disqus or WordPress is full of it. */
export function issoText(text: string): Pick<CommentRecord, 'body' | 'markup'> {
  if (ALL_HTML.test(text)) return { body: text, markup: 'html' }
  try {
    if (hasTags(text)) return { body: withHtml.render(text), markup: 'html' }
  } catch (error) {
    // It is then shown as plain text, as any such Markdown is.
    if (systemCode(error) !== 'markup_too_large') throw error
  }
  return { body: text, markup: 'markdown' }
}
