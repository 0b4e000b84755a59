import { anyWord } from '../patterns.ts'
import { MAX_MATCHED_LENGTH } from './line.ts'
import { ADDRESS, DATE, TIME } from './signs.ts'

const WROTE = anyWord('iu', [
  'wrote|writes|said|quoting|schrieb|schreibt|geschrieben|zitat von|a écrit|écrivait|escribió|escribiu|escreveu|ha scritto',
  'va escriure|ha escrit|schreef|geschreven|skrev|skreiv|skrifaði|kirjoitti|kirjutas|rakstīja|rašė|a scris|írta|yazdı|έγραψε',
  'napisał[a]?|pisze|napsal[a]?|napísal[a]?|napisa(?:o|l|la)|написал[аи]?|написа|написав|пишет|писал[а]?|пише|đã viết',
])
const WROTE_UNSPACED = /写道|寫道|のメール|のメッセージ|書きました|작성|씀|كتب|כתב/
// Pronouns and articles show that a person typed the sentence. A generated attribution has none.
const HUMAN_WORDS = anyWord('u', [
  "I(?= \\p{Ll}|')|[Mm]y|[Ww]e|[Yy]ou|[Yy]our|[Tt]his|[Hh]ere|[Aa]s(?! \\d)|[Ss]ee|[Pp]lease|the|that|it|is|was|were|will|with|to|for|he|she",
  '[Ii]ch|[Ww]ir|[Ww]ie|habe|ist|[Jj]e(?! napisa)|[Jj]’ai|[Nn]ous|[Cc]omme|[Vv]oici|[Cc]omo|[Cc]ome|[Ii]k|[Jj]ag|[Jj]eg',
  'я|Я(?! ?\\.)|[Мм]ы|[Мм]и|[Кк]ак|[Яя]к|[Вв]от',
])
const BRACKETED_ADDRESS = /[<([] ?[^\s<>]{1,80}(?:@| at )[^\s<>]{1,80} ?[<>)\]]/
const SENTENCE_END = /[!?。！？]$|\p{L}{5}\.$|\.\.$/u
// Some clients name the reader, who wrote the earlier mail, with a pronoun.
const YOU_WROTE = /(?<=\d(?: ?[AP]M)?,? )you (?=wrote:$)/i
const MAX_LINES = 6
const MAX_WORDS = 24
const SHORTEST_WRAP = 50
const MAX_DATE_OFFSET = 32

/** Whether a line can be the last of an attribution. This runs for every line, so it is kept cheap. */
export function mayEndAttribution(text: string): boolean {
  return (
    text.length <= MAX_MATCHED_LENGTH &&
    /[:：>]$|(?:wrote|writes|a écrit|escribió|写道|작성|書きました)[.。]{0,3}$/.test(text)
  )
}

/**
 * Finds "On DATE, NAME <ADDRESS> wrote:" in any language and order, ending at `texts[end]`, and gives its first line.
 * Above a marked quote, weak evidence is enough. Elsewhere a mistake would cut all that follows, so more is needed.
 */
export function attributionStart(
  texts: string[],
  end: number,
  firstAllowed: number,
  aboveQuote: boolean,
): number | undefined {
  let best: { start: number; signs: number } | undefined
  let joined = ''
  let gap = false
  for (let start = end; start >= Math.max(firstAllowed, end - MAX_LINES + 1); start--) {
    const text = texts[start] ?? ''
    if (text === '') {
      gap = true
      continue
    }
    if (text.length + joined.length > MAX_MATCHED_LENGTH || (joined && !wrapsInto(text, joined, gap))) break
    joined = `${text} ${joined}`.trim()
    gap = false
    const signs = countSigns(joined, aboveQuote)
    // A line is included only if it adds evidence, so that the writer's own last line stays out.
    if (signs > (best?.signs ?? 0)) best = { start, signs }
  }
  return best?.start
}

function wrapsInto(text: string, rest: string, gap: boolean): boolean {
  if (SENTENCE_END.test(text) || text.startsWith('>')) return false
  if (text.endsWith('<') || /^(?:[<>]|mailto:)/.test(rest)) return true
  // A line that is only a date or a time, and ends in a comma, is no sentence of the writer's.
  if (!gap && text.endsWith(',') && text.split(' ').length <= 6 && (DATE.test(text) || TIME.test(text))) return true
  if (!gap && BRACKETED_ADDRESS.test(text) && (WROTE.test(text) || DATE.test(text))) return true
  // Claws Mail gives the date a line of its own.
  if (!gap && /\d{4},? \d\d:\d\d:\d\d/.test(text) && DATE.test(text) && !DATE.test(rest)) return true
  const [nextWord = ''] = rest.split(' ', 1)
  return !gap && (text.length + nextWord.length >= SHORTEST_WRAP || rest.split(' ').length <= 2)
}

/** How many of a date, a time, an address and a verb the text has, or 0 if it is no attribution. */
export function countSigns(text: string, aboveQuote: boolean): number {
  const words = text.replace(YOU_WROTE, '').replace(/"[^"]{0,120}"|<[^<>]{0,200}>|\S{1,64}@\S{1,80}/g, '_')
  const dateAt = words.search(DATE)
  const verbAt = Math.max(words.search(WROTE), words.search(WROTE_UNSPACED))
  const [date, verb, time, address] = [dateAt >= 0, verbAt >= 0, TIME.test(words), ADDRESS.test(text)]
  const bracketed = BRACKETED_ADDRESS.test(text)
  const signs = [date, time, address, verb].filter(Boolean).length
  if (words.split(' ').length > MAX_WORDS) return 0
  // If all four signs are present, such a word after the date is part of a name: "Ann via Talk to the Team".
  if (HUMAN_WORDS.test(signs === 4 && bracketed ? words.slice(0, Math.min(dateAt, verbAt)) : words)) return 0
  // The date must be near the start of the line, or follow the name.
  const before = words.slice(0, Math.max(0, dateAt))
  if (before.length > MAX_DATE_OFFSET && !before.includes('_') && !(verb && verbAt < dateAt)) return 0
  if (/\p{Ll}{5}[.!?] \p{Lu}|[。！？]/u.test(before)) return 0

  if (text.endsWith('>')) return aboveQuote && dateAt === 0 && bracketed ? signs : 0
  const opensWithDate = dateAt < 10 && /(?<!\d)20\d\d(?!\d)/.test(words)
  const isCertain = date && (verb ? time || address || opensWithDate : time && bracketed)
  const isLikely = verb
    ? date || address || words.split(' ').length <= 5
    : bracketed || (date && time && (address || dateAt < 10))
  return isCertain || (aboveQuote && isLikely) ? signs : 0
}

/** Directly above a quote, a date, a time and an address or a verb make an attribution, however the line ends. */
export function isBareAttribution(text: string): boolean {
  if (text.length > MAX_MATCHED_LENGTH || SENTENCE_END.test(text)) return false
  // An open bracket closes on the next line, which only looks like a quote.
  return !/<[^>]*$/.test(text) && countSigns(`${text}:`, true) >= 3
}

/** "---- On DATE, NAME wrote ----" (Zoho, Android) and ">>> NAME <ADDRESS> DATE >>>" (GroupWise). */
export function isFramedAttribution(text: string): boolean {
  if (text.length > MAX_MATCHED_LENGTH) return false
  if (text.startsWith('>>> ') && text.endsWith(' >>>')) return DATE.test(text) && TIME.test(text)
  const framed = /^-{3,} ?([^-].*[^-]) ?-{3,}$/.exec(text)?.[1]
  if (framed === undefined) return false
  return (WROTE.test(framed) || WROTE_UNSPACED.test(framed)) && countSigns(`${framed}:`, true) > 0
}
