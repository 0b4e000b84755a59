import { MAX_MATCHED_LENGTH } from './line.ts'
import { isDivider } from './separator.ts'
import { isContactBlock, isSignOff } from './signature.ts'
import { ADDRESS, isProse, LINK, PHONE } from './signs.ts'
import { leadsOn } from './unmarked-history.ts'

const MAX_LINES = 40
const MAX_MOTTO_LINES = 4
const FULL_NAME = /^[*_]?\p{Lu}\p{Ll}+ \p{Lu}[^:]*$/u
const SIGNED = /^([^,]{2,30}), (\p{Lu}\p{Ll}+)$/u
const DASHES = /^(?:--|—|__)$/

/**
 * Judges the text under the last quote of a mail whose writer has already answered above.
 * Signatures, advertisements and footers of every wording end up there, and so do last answers.
 */
export function judgeBelowQuote(above: string[], below: string[]): 'answer' | 'sign-off' | 'doubtful' {
  if (above.length === 0 || leadsOn(above) || below.length > MAX_LINES) return 'answer'
  const lines = below.map((line) => line.slice(0, MAX_MATCHED_LENGTH))
  const [first = '', ...rest] = lines
  const contacts = lines.filter((line) => LINK.test(line) || ADDRESS.test(line) || PHONE.test(line)).length
  if (DASHES.test(first) || isDivider(first)) {
    const isSetApart = contacts > 0 || !rest.some(isProse) || (DASHES.test(first) && rest.length <= MAX_MOTTO_LINES)
    return isSetApart ? 'doubtful' : 'answer'
  }
  const [, words = '', name] = SIGNED.exec(first) ?? []
  if (name && rest.length === 0 && isSignOff(words)) return 'sign-off'
  if (isSignOff(first) && !rest.some(isProse) && (rest.length === 1 || isContactBlock(rest, true))) return 'sign-off'
  return FULL_NAME.test(first) && isContactBlock(lines, true) && rest.length > 0 ? 'doubtful' : 'answer'
}
