import { isListFooter } from '../posted/list-footer.ts'
import type { Block, Layout } from './blocks.ts'
import { isClientLine, namesClient } from './client-line.ts'
import { MAX_MATCHED_LENGTH, SEARCHED_LINES } from './line.ts'
import { ADDRESS, isProse, LINK, PHONE, RULE } from './signs.ts'

const MAX_SIGNATURE_LINES = 40
const MAX_CONTACT_LINES = 15
const POSTSCRIPT = /^(?:P\.? ?){1,3}S\b|^(?:ps|edit|update|nb)[.:]|^(?:追伸|추신|З\.?Ы)/i
const FOOTNOTE = /^(\[[*\d]{1,2}\]):? /
const MAX_LINES_ABOVE_FOOTNOTE = 100
const NAME =
  /^[*_~-]?(?:[\p{L}\d.'’-]{1,30}|\p{Lu}\S*(?: (?:[^\p{Ll}\s]\S*|\p{Ll}{1,3}))* [^\p{Ll}\s]\S*|\p{Lo}[\p{Lo} ]{1,12})[*_]?$/u
const SQL_COMMENT = /^-- \S/
const SIGN_OFF =
  /^\p{L}+(?: \p{L}+){0,3},$|^(?:thanks|thank you|cheers|best|(?:best |kind )?regards|mit freundlichen grüßen)[.!]?$/iu
const SCANNER =
  /^th(?:is|e) (?:e-?mail|message) (?:has been|was|is) (?:checked|scanned|free) (?:for|from|by)|^virus-free\. ?www\./i
const NOTICE_OPENING =
  /^\W{0,3}(?:confidentiality|disclaimer|(?:legal |important )?notice|this (?:e-?mail|message|communication)|the (?:information|contents?) (?:contained|in|of)|diese (?:e-mail|nachricht)|ce (?:message|courriel)|este (?:mensaje|correo))/i
const NOTICE_HEADING = /^\W{0,5}(?:disclaimer|(?:confidentiality|legal|privacy) (?:notice|note|statement))\W{0,5}$/i
const NOTICE_TERMS = [
  /confiden[tc]i[ae]l|privileged|vertraulich/i,
  /intended (?:recipient|solely|only|for the)|addressee|adressat|empfänger|destinata/i,
  /in error|by mistake|notify the sender|irrtümlich|par erreur|por error/i,
]
// The note that Mailman leaves where it removed a part.
const LIST_REMARK = /^\[\[alternative \w+ version deleted\]\]$/

/** The lines of a block of text that are signature or footer. `isFirst` means that no text is above it. */
export function signatureLines(layout: Layout, { start, end }: Block, isFirst: boolean): number[] {
  const { texts, kinds } = layout
  if (start > SEARCHED_LINES) return []
  const tail: number[] = []
  let at = end - 1
  for (; at >= start && kinds[at] !== 'code' && tail.length < MAX_SIGNATURE_LINES; at--) if (texts[at]) tail.push(at)
  tail.reverse()
  const opensMessage = isFirst && at < start

  // Gmail's app puts the signature's "--" inside the quote above it.
  if (texts[start - 1] === '> --' && at < start && isContactBlock(textsAt(texts, tail), false)) return tail

  let from = tail.findIndex((_, i) => startsSignature(layout, tail, i, opensMessage && i === 0))
  if (from < 0) from = tail.length
  const postscript = tail.findIndex((line, i) => i > from && isPostscript(texts, line, tail[from] ?? 0))
  const above = tail.slice(0, from).map((line) => texts[line] ?? '')
  return tail.slice(clientLinesStart(above), postscript < 0 ? undefined : postscript)
}

/** A footnote counts too, if the text above the signature refers to it. */
function isPostscript(texts: string[], at: number, signature: number): boolean {
  const text = texts[at] ?? ''
  const mark = FOOTNOTE.exec(text)?.[1]
  if (!mark) return POSTSCRIPT.test(text)
  return texts
    .slice(Math.max(0, signature - MAX_LINES_ABOVE_FOOTNOTE), signature)
    .some((line) => !line.startsWith('>') && line.includes(mark))
}

function textsAt(texts: string[], lines: number[]): string[] {
  return lines.map((line) => texts[line]?.slice(0, MAX_MATCHED_LENGTH) ?? '')
}

function startsSignature({ lines, texts }: Layout, tail: number[], index: number, opensMessage: boolean): boolean {
  const at = tail[index] ?? 0
  const text = texts[at] ?? ''
  const textsFrom = (offset: number): string[] => textsAt(texts, tail.slice(index + offset))
  const lead = texts[tail[index - 1] ?? -1] ?? ''
  const isMarked = lines[at]?.role === 'signature'

  if (text === '--') {
    const below = textsFrom(1)
    if ((texts[at - 1] && SQL_COMMENT.test(lead)) || SQL_COMMENT.test(below[0] ?? '')) return false
    // With nothing above the dashes, the writer may have typed below them.
    if (opensMessage && below.some((line) => isProse(line) && !isClientLine(line)) && !isFooter(below)) return false
    // RFC 3676 section 4.3 has a space after the dashes. Without it they may be only a divider.
    if (isMarked || /^--[ \u00A0]$/.test(lines[at]?.text ?? '')) return true
    return !/[:：]$/.test(lead) && (below.length === 0 || isFooter(below) || isContactBlock(below, false))
  }
  if (/[:：]$/.test(lead)) return false
  if (text.length <= MAX_MATCHED_LENGTH && (RULE.test(text) || text === '—' || text === '__')) {
    const below = textsFrom(1)
    if (isFooter(below)) return true
    // Some clients turn the two dashes above a signature into one long one.
    if (text === '—' && !opensMessage && !texts[at - 1] && below.length > 1 && isContactBlock(below, false)) return true
    // A rule directly under a line of text is a heading's underline.
    return !opensMessage && (noticeTerms(below) > 1 || (!texts[at - 1] && isContactBlock(below, true)))
  }
  if (opensMessage) return false
  // NetEase draws its signature card as a table, with most bars on lines of their own.
  if (text === '| |') return textsFrom(1).filter((line) => line === '|').length >= 2 && !textsFrom(1).some(isProse)
  if (isMarked) {
    // People also type their message inside the signature element, so sentences and sign-offs are kept.
    const isOnlyContactBlock =
      tail.slice(index).every((line) => lines[line]?.role === 'signature') && isContactBlock(textsFrom(0), true)
    return isOnlyContactBlock && !SIGN_OFF.test(text) && !SIGN_OFF.test(lead) && !textsFrom(0).some(isProse)
  }
  if (texts[at - 1] || !(SCANNER.test(text) || NOTICE_OPENING.test(text))) return false
  const rest = textsFrom(0)
  // Below the writer's text, a notice is told from a remark about one by having no "I".
  return isFooter(rest) && (index === 0 || !rest.some((line) => /\b(?:I|my)\b/.test(line)))
}

/** A name and a few lines of details, such as a job title or a phone number. */
export function isContactBlock(lines: string[], needsContact: boolean): boolean {
  const [first = ''] = lines
  if (lines.length > MAX_CONTACT_LINES && needsContact) return false
  const hasContact = lines.some((line) => ADDRESS.test(line) || PHONE.test(line) || (!needsContact && LINK.test(line)))
  const [name = ''] = first.split(/ [-–—|/<(]|, /, 1)
  const isNamed =
    (name.length <= 60 && NAME.test(name) && !isProse(first) && !/[;{}=]/.test(name)) || SIGN_OFF.test(first)
  const prose = lines.filter(isProse).length
  if (needsContact) return isNamed && hasContact && prose === 0
  const isBareContact = !first.includes(' ') && hasContact
  return (isNamed || isBareContact) && (hasContact ? prose * 2 <= lines.length : prose === 0 && lines.length <= 6)
}

export function isSignOff(text: string): boolean {
  return SIGN_OFF.test(text)
}

/** What a list server, a virus scanner or a company's gateway appends. */
function isFooter(lines: string[]): boolean {
  const [first = ''] = lines
  if (isListFooter(lines)) return true
  if (SCANNER.test(first)) return lines.length <= MAX_CONTACT_LINES
  if (lines.length > 0 && lines.every(isClientLine)) return true
  if (NOTICE_HEADING.test(first)) return NOTICE_OPENING.test(lines[1] ?? '') && noticeTerms(lines) > 0
  return NOTICE_OPENING.test(first) && noticeTerms(lines) === NOTICE_TERMS.length
}

/** How many stock phrases of a confidentiality notice the lines have, if one of them opens like a notice. */
function noticeTerms(lines: string[]): number {
  if (!lines.slice(0, 2).some((line) => NOTICE_OPENING.test(line))) return 0
  const whole = lines.join(' ')
  return NOTICE_TERMS.filter((term) => term.test(whole)).length
}

/** Where the "Sent from my…" lines at the end begin. They may include a short line that only names a device. */
function clientLinesStart(texts: string[]): number {
  let start = texts.length
  for (let at = texts.length - 1; at >= 0; at--) {
    const text = texts[at] ?? ''
    const isWrappedLink = at === start - 1 && /^<https?:\S+>$/.test(text)
    if (isClientLine(text) || LIST_REMARK.test(text)) start = at
    else if (!isWrappedLink && !(at === start - 1 && start < texts.length && text.length < 30 && namesClient(text)))
      break
  }
  return /[:：]$/.test(texts[start - 1] ?? '') ? texts.length : start
}
