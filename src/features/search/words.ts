import { setImmediate as nextTurn } from 'node:timers/promises'

/** Both databases index these words as they are, so that they find the same things in every language. */
export interface Word {
  text: string
  /** Its place in the text that it came from. */
  start: number
  end: number
  /** In a script without spaces: two neighbouring characters, or the last one of a run alone. */
  kind: 'word' | 'pair' | 'last'
}

const MAX_WORD_LENGTH = 64
const WORDS_PER_STEP = 5000
const UNSPACED_SCRIPTS = ['Han', 'Hiragana', 'Katakana', 'Hangul', 'Thai', 'Lao', 'Khmer', 'Myanmar']
const UNSPACED = `[${UNSPACED_SCRIPTS.map((name) => `\\p{sc=${name}}`).join('')}ーｰ〆]`
/** With its marks, the halfwidth voicing marks of katakana, and the rest of a decomposed Hangul syllable. */
const CHARACTER = `(?=[\\p{L}\\p{N}])${UNSPACED}[\\p{M}ﾞﾟ\\u1160-\\u11FF]*`
const LETTER = `(?:(?!${UNSPACED})[\\p{L}\\p{N}][\\p{M}\\u00AD\\u200D]*)`
/** C++ and C# are words of their own. The bounds keep a long run from filling the stack. */
const TOKEN = new RegExp(
  `(${CHARACTER})|${LETTER}{1,1000}(?:(?:[+＋]{2}|[#＃])(?![a-zA-Z]))?|\\p{Extended_Pictographic}`,
  'gu',
)

/** Accents, and the vowel points of Hebrew and Arabic. In other scripts a mark makes another letter, and stays. */
const IGNORED = /[\u0300-\u036F]|[\u0591-\u05C7]|[\u064B-\u065F]|\u0670|\u0640|[\uFE00-\uFE0F]/g
const PLAIN: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  ħ: 'h',
  ı: 'i',
  ς: 'σ',
}
const UNPLAIN = new RegExp(`[${Object.keys(PLAIN).join('')}]`, 'g')

function fold(text: string): string {
  if (/^[\w+#]+$/.test(text)) return text.toLowerCase().slice(0, MAX_WORD_LENGTH)
  if (/^\p{Extended_Pictographic}$/u.test(text)) return text
  const bare = text.normalize('NFKD').toLowerCase().replace(IGNORED, '')
  const plain = bare.replace(UNPLAIN, (letter) => PLAIN[letter] ?? letter).replace(/[^\p{L}\p{M}\p{N}+#]/gu, '')
  return [...plain.normalize()].slice(0, MAX_WORD_LENGTH).join('')
}

/** A character that is given as the `last` of its run becomes a `pair` when another follows. */
function* eachWord(text: string): Generator<Word> {
  const folded = new Map<string, string>()
  let before: Word | undefined
  for (const { 0: found, 1: unspaced, index: start } of text.matchAll(TOKEN)) {
    const plain = folded.get(found) ?? fold(found)
    folded.set(found, plain)
    const word: Word = { text: plain, start, end: start + found.length, kind: unspaced ? 'last' : 'word' }
    if (unspaced && before?.kind === 'last' && before.end === start)
      Object.assign(before, { text: before.text + word.text, end: word.end, kind: 'pair' })
    if (!word.text) continue
    before = word
    yield word
  }
}

export function wordsOf(text: string): Word[] {
  return [...eachWord(text)]
}

/** The same for a text that may be long. Other requests are served between steps. */
export async function wordsInSteps(text: string): Promise<Word[]> {
  const words: Word[] = []
  for (const word of eachWord(text)) if (words.push(word) % WORDS_PER_STEP === 0) await nextTurn()
  return words
}
