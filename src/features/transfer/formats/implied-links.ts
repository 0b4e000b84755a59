import { withLinks } from '../../../platform/markup/links.ts'
import { decodeEntities } from '../input/html-text.ts'

const MAY_HOLD_ADDRESS = /:\/\/|www\.|@/i
const TAG = /(<[^<>]*>)/
const LITERAL_TAG = /^<(\/?)(?:a|code|pre)[\s>]/i

function withLinksInText(html: string): string {
  const linked = withLinks(decodeEntities(html) ?? '')
  return linked.includes('<a ') ? linked : html
}

/** WordPress stores an address as it was typed, and makes a link of it as it shows it, except in code. */
export function withImpliedLinks(html: string): string {
  if (!MAY_HOLD_ADDRESS.test(html)) return html
  let literals = 0
  const parts = html.split(TAG).map((part, index) => {
    if (index % 2 === 0) return literals > 0 ? part : withLinksInText(part)
    const [tag, closes] = LITERAL_TAG.exec(part) ?? []
    if (tag) literals = Math.max(literals + (closes ? -1 : 1), 0)
    return part
  })
  return parts.join('')
}
