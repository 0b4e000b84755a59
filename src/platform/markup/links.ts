import MarkdownIt from 'markdown-it'
import { withAddressesApart } from './address-bounds.ts'
import { escapeHtml } from './text.ts'

const { linkify } = new MarkdownIt()

type Match = NonNullable<ReturnType<typeof linkify.matchAtStart>>

/** Most text has none of these, and is spared linkify's much slower search. */
const MAY_HAVE_ADDRESS = /\/\/|www\.|@/i
const FIRST_WORD = /^\S{0,10000}/

linkify.add('www.', {
  validate(text, at) {
    const isInsideName = /[./@\\-]/.test(text[at - 'www.'.length - 1] ?? '')
    return isInsideName ? 0 : linkify.testSchemaAt(text.slice(at), '//', 0)
  },
  normalize(match) {
    match.url = `http://${match.url}`
  },
})

// linkify's own pattern can read an "xn--" label in two ways, and so tries 2,000 readings of a host with eleven.
const letter = linkify.re.get_pseudo_letter().source
const label = new RegExp(`(?:${letter}(?:(?:-|${letter}){0,61}${letter})?)`)
linkify.re.get_domain = () => label

/** linkify has seen a changed copy of the text. */
function asTyped(match: Match, text: string): Match {
  const raw = text.slice(match.index, match.lastIndex)
  return { ...match, raw, text: raw, url: match.url.slice(0, -raw.length) + raw }
}

function match(text: string): Match[] {
  if (!MAY_HAVE_ADDRESS.test(text)) return []
  return (linkify.match(withAddressesApart(text)) ?? []).map((found) => asTyped(found, text))
}

/** Finds addresses in text. It stands in for markdown-it's `linkify`, so that every language links the same ones. */
export const addresses: Pick<typeof linkify, 'test' | 'match' | 'matchAtStart'> = {
  test: (text) => MAY_HAVE_ADDRESS.test(text),
  match,
  matchAtStart(text) {
    const found = linkify.matchAtStart(withAddressesApart(FIRST_WORD.exec(text)?.[0] ?? '', true))
    return found && asTyped(found, text)
  },
}

/** Text as HTML, with its web and mail addresses linked. */
export function withLinks(text: string): string {
  let html = ''
  let end = 0
  for (const { index, lastIndex, url, raw } of match(text)) {
    html += `${escapeHtml(text.slice(end, index))}<a href="${escapeHtml(url)}">${escapeHtml(raw)}</a>`
    end = lastIndex
  }
  return html + escapeHtml(text.slice(end))
}
