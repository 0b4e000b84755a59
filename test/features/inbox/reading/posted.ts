import { Parser } from 'htmlparser2'
import { commentText } from '../../../../src/features/inbox/reading/index.ts'
import { Markup } from '../../../../src/platform/markup/index.ts'

export const markup = new Markup({ markup: { default: 'markdown', languages: {} } })

/** What a body posts: its `source`, `markup` and `html`. */
export async function posted(body, options) {
  const mail = { subject: 'Pears', plain: null, html: null, unsubscribeAddresses: [], ...body }
  const text = commentText(mail, { answered: [], forwardedLabel: 'Forwarded', maxLength: 20_000, ...options })
  return { ...text, html: (await markup.render(text.source, { markup: text.markup })).html }
}

/** The lines that a browser shows with our style sheet, but for empty ones. Each has the depth of its quotation. */
export function shownLines(html) {
  const lines = []
  let [text, depth, keepsSpace] = ['', 0, false]
  function endLine() {
    const shown = keepsSpace ? text.trimEnd() : text.replace(/[ \t\n]+/g, ' ').trim()
    if (shown) lines.push({ depth, text: shown })
    text = ''
  }
  const isBlock = (name) => /^(p|pre|br|blockquote|li|[uo]l|details|summary)$/.test(name)
  new Parser({
    onopentag(name, attributes) {
      if (isBlock(name)) endLine()
      if (name === 'blockquote') depth++
      if (name === 'pre' || attributes.class === 'mh-typed') keepsSpace = true
    },
    ontext(data) {
      for (const [index, piece] of (keepsSpace ? data.split('\n') : [data]).entries()) {
        if (index > 0) endLine()
        text += piece
      }
    },
    onclosetag(name) {
      if (isBlock(name)) endLine()
      if (name === 'blockquote') depth--
      if (name === 'pre' || name === 'p') keepsSpace = false
    },
  }).end(html)
  endLine()
  return lines
}
