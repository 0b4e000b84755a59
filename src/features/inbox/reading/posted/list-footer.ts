import type { Field } from '../mime/fields.ts'

const MAX_FOOTER_LINES = 16
const MAX_LINE_LENGTH = 400
/** A mail that went through several lists has a footer from each. */
const MAX_FOOTERS = 8
const QUOTE_MARKS = /^(?:> ?)+/
const RULE = /^(?:--|[-_=~*+]{3,})$/
const ADDRESS = /https?:\/\/|\w(?:@| at )[\w-]+\.\w/i
/** How the footers of Google Groups, Groups.io, ezmlm, Sympa, LISTSERV and Majordomo begin. */
const STOCK_OPENING = new RegExp(
  [
    '^you (?:received|are receiving) this (?:message|e-?mail) because',
    String.raw`^(?:groups\.io|yahoo! groups) links\b|^links: you receive all messages`,
    String.raw`^to unsubscribe\b|^unsubscribe(?: info)?:|^sent via \S+ mailing list`,
  ].join('|'),
  'i',
)
const MAILMAN_OPENING = /^(?:\S+ ){1,3}(?:mailing ?list|mailingliste)(?: -- |$| ?\(?<?\S+@)/i
/** Mailman's rule and its page for a list, which are the same in every language. */
const MAILMAN_RULE = /^_{40,}$/
const MAILMAN_ADDRESS = /\/listinfo\/\S+$|\S-leave(?:@| at )\S+$/
const MAILMAN_LINES = 4

/** What is known of one list's footer, besides the usual forms. */
export interface FooterSigns {
  /** Where the mail's headers say that one unsubscribes. */
  addresses: string[]
  /** The `endingOf` that mail from many people shares. */
  endings?: ReadonlySet<string> | undefined
}

export function unsubscribeAddresses(headers: Field[]): string[] {
  const value = headers.find(({ name }) => name === 'list-unsubscribe')?.value.slice(0, 2000) ?? ''
  return [...value.matchAll(/<(?:mailto:|https?:\/\/)([^<>?\s]{8,})/gi)].map(([, address = '']) => address)
}

interface Tail {
  start: number
  rule: string
  /** The lines below the rule that are not empty. */
  lines: string[]
}

/** The text under each rule near the end, shortest first. The rule and its text are quoted alike, or not at all. */
function* tails(texts: readonly string[], end: number): Generator<Tail> {
  const lines: string[] = []
  let depth: number | undefined
  for (let start = end - 1; start >= 0 && lines.length <= MAX_FOOTER_LINES; start--) {
    const whole = texts[start] ?? ''
    if (whole.length > MAX_LINE_LENGTH) return
    const marks = QUOTE_MARKS.exec(whole)?.[0] ?? ''
    const text = whole.slice(marks.length).trim()
    // A last paragraph with no address may be the writer's, typed below a pasted footer.
    if (text === '' && lines.length > 0 && !lines.some((line) => ADDRESS.test(line))) return
    if (text === '') continue
    const ownDepth = marks.replaceAll(' ', '').length
    depth ??= ownDepth
    if (ownDepth !== depth) return
    if (RULE.test(text) && lines.length > 0) yield { start, rule: text, lines: [...lines] }
    // Some footers have a rule below them too.
    if (!RULE.test(text)) lines.unshift(text)
  }
}

/** The text under a mail's last rule, if it has an address. Where many people's mail ends alike, the list added it. */
export function endingOf(texts: readonly string[]): string | undefined {
  const [tail] = tails(texts, texts.length)
  const isOwn = tail && !QUOTE_MARKS.test(texts[tail.start] ?? '')
  return isOwn && tail.lines.some((line) => ADDRESS.test(line)) ? tail.lines.join('\n') : undefined
}

/** Whether these lines, which stand under a rule, have the usual words of a list's footer. */
export function isListFooter(lines: readonly string[]): boolean {
  const [first = '', ...rest] = lines
  if (lines.length > MAX_FOOTER_LINES) return false
  if (STOCK_OPENING.test(first)) return lines.some((line) => ADDRESS.test(line))
  // Under a writer's own heading, such as "New mailing list", there would be sentences with no address.
  const wordy = rest.filter((line) => !ADDRESS.test(line))
  return MAILMAN_OPENING.test(first) && wordy.length <= (rest.some((line) => MAILMAN_ADDRESS.test(line)) ? 3 : 0)
}

function isFooter({ rule, lines }: Tail, { addresses, endings }: FooterSigns): boolean {
  const text = lines.join('\n')
  if (endings?.has(text) || isListFooter(lines)) return true
  if (lines.length > MAILMAN_LINES) return false
  if (addresses.some((address) => text.includes(address))) return true
  return MAILMAN_RULE.test(rule) && lines.some((line) => MAILMAN_ADDRESS.test(line))
}

/** The number of lines above what a mailing list added at the end. A footer begins with a rule. */
export function lengthWithoutFooter(texts: readonly string[], signs: FooterSigns): number {
  let end = texts.length
  for (let count = 0; count < MAX_FOOTERS; count++) {
    const footer = [...tails(texts, end)].find((tail) => isFooter(tail, signs))
    if (!footer) break
    end = footer.start
  }
  return end
}
