import { MoothallError } from '../../platform/errors/index.ts'
import { countCharacters } from '../../platform/markup/index.ts'
import { wordsOf } from './words.ts'

export const MAX_QUERY_LENGTH = 200
/** From this length a word also finds those that begin with it, which replaces stemming in any language. */
const MIN_PREFIX_LENGTH = 4
const PART = /(-?)["“”„«»]([^"“”„«»]*)["“”„«»]?|[^\s"“”„«»]+/g

/** Words that must follow one another. */
export interface Phrase {
  words: string[]
  /** Whether the last word may go on. */
  prefix: boolean
}

export interface Query {
  wanted: Phrase[]
  unwanted: Phrase[]
}

function phraseOf(text: string, exact: boolean): Phrase | undefined {
  const words = wordsOf(text)
  // In a comment more characters may follow, and the last one here is then indexed as the start of a pair.
  if (words.at(-1)?.kind === 'last' && words.at(-2)?.kind === 'pair') words.pop()
  const last = words.at(-1)
  if (!last) return undefined
  const mayGoOn = !exact && last.text.length >= MIN_PREFIX_LENGTH && /\p{L}\p{M}*$/u.test(last.text)
  return { words: words.map((word) => word.text), prefix: last.kind === 'last' || (last.kind === 'word' && mayGoOn) }
}

/** Takes any text: `"…"` is a phrase, `-word` excludes, and all other punctuation only separates words. */
export function parseQuery(text: string): Query {
  if (countCharacters(text) > MAX_QUERY_LENGTH) {
    const details = { field: 'q', params: { max: MAX_QUERY_LENGTH } }
    throw new MoothallError('query_too_long', `A search can have ${MAX_QUERY_LENGTH} characters at most.`, details)
  }
  const query: Query = { wanted: [], unwanted: [] }
  const seen = new Set<string>()
  for (const [part, minus, quoted] of text.matchAll(PART)) {
    const excludes = Boolean(minus) || /^-\p{L}{2}/u.test(part)
    const phrase = phraseOf(quoted ?? part, excludes || quoted !== undefined)
    // A repeat changes no result, but the index would be read for it again.
    const key = JSON.stringify([excludes, phrase])
    if (phrase && !seen.has(key)) query[excludes ? 'unwanted' : 'wanted'].push(phrase)
    seen.add(key)
  }
  // Someone who types only "-verbose" is looking for it.
  return query.wanted.length > 0 ? query : { wanted: query.unwanted, unwanted: [] }
}
