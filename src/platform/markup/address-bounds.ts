// Chinese and Japanese put no space around an address, and Korean none before a particle. But an address may hold
// the same letters, as /wiki/北京 does. So each run of them is judged by what stands before and after it.

const LETTER = '[\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Hangul}ー]'
/** A middle dot joins the parts of a foreign name. */
const RUN = new RegExp(`${LETTER}+(?:・\\p{sc=Katakana}${LETTER}*)*`, 'gu')
const NOT_ASCII = /\P{ASCII}/u
const LAST_WORD = /(?<=([!-~\p{L}\p{M}\p{N}・]{0,500}))/uy
const ADDRESS = /(?:\/\/|www\.|@)([^/?#]*)(.*)/i
/** A further part of the path, a parameter or a file's extension. */
const MORE_ADDRESS = /^(?:\/(?!\/)|[-_=#%+][^\s]|[&?][\w-]+=|\.[a-z][a-z\d]{1,4}\b(?!:))/i
/** Where a page's name or a search is expected, in whatever script. */
const NAME_EXPECTED = /\/(?:wiki|item|tags?|category|search)\/[^/]*$|=$/i
const PARTICLE = /^(?:[をはがにでとのへもや]|から|まで|より|って)/
const KOREAN_PARTICLE = /^(?:에|을|를|은|는|참고|참조)/
/** Words that point to an address, and that no page's name is likely to hold. */
const POINTING =
  /を?ご(?:覧|参照|確認)|を(?:参照|参考|確認|見て|みて|どうぞ)|に(?:あり|書いて|載って)|です$|了解(?:更多|详情|詳情)|查看|这里|這裡|这个|這個/
const TOP_LEVEL_DOMAIN = /^(?:中国|中國|香港|台湾|台灣|日本|한국)$/
const MORE_HOST = /^[a-z\d-]*\.(?:[a-z]|\p{sc=Han}|한국)/iu
/** As in C语言 and Tシャツ. */
const END_OF_NAME = /^(?:\p{sc=Katakana}|.{1,3}$)/u

function continuesHost(run: string, host: string, after: string): boolean {
  const startsLabel = host === '' || host.endsWith('.')
  if (startsLabel && TOP_LEVEL_DOMAIN.test(run)) return true
  return MORE_HOST.test(after) && (startsLabel || !host.includes('.'))
}

function continuesPath(run: string, path: string): boolean {
  const expectsName = NAME_EXPECTED.test(path)
  if (/[/=#_+:(-]$/.test(path)) return expectsName || !PARTICLE.test(run) || mixesScripts(path)
  // After a Latin letter or a digit, a sentence is far more likely than the rest of a name.
  if (!/[a-z\d]$/i.test(path) || KOREAN_PARTICLE.test(run)) return false
  if (mixesScripts(path)) return true
  return !PARTICLE.test(run) && ((expectsName && END_OF_NAME.test(run)) || (/\d$/.test(path) && /^[年月]/.test(run)))
}

const mixesScripts = (path: string): boolean => NOT_ASCII.test(path.split(/[/=]/).at(-1) ?? '')

/** How many characters of the run belong to the address that the word before it has begun. */
function lengthInAddress(run: string, before: string, after: string): number {
  const [, host, path] = ADDRESS.exec(before) ?? []
  if (host === undefined) return 0
  if (!path) return continuesHost(run, host, after) ? run.length : 0
  if (/[,;!]$/.test(path)) return 0
  if (MORE_ADDRESS.test(after)) return run.length
  const [name = ''] = run.split(POINTING, 1)
  return continuesPath(name, path) ? name.length : 0
}

/** Each run, with how much of its start belongs to an address. */
function* runsOf(text: string): Generator<{ at: number; run: string; kept: number }> {
  let wordStart = 0
  for (const { 0: run, index: at } of text.matchAll(RUN)) {
    const end = at + run.length
    LAST_WORD.lastIndex = at - wordStart
    const before = LAST_WORD.exec(text.slice(wordStart, at))?.[1] ?? ''
    const after = text.slice(end, end + 64)
    let kept = lengthInAddress(run, before, after)
    // One word, such as "and", is all that stands between two addresses.
    if (kept === run.length && /^https?:\/\//i.test(after)) kept--
    if (kept < run.length) wordStart = end
    yield { at, run, kept }
  }
}

/**
 * The text at the same length, with spaces for the Chinese, Japanese and Korean words that are no part of an address.
 * With `firstOnly`, it ends at the first of those.
 */
export function withAddressesApart(text: string, firstOnly = false): string {
  if (!NOT_ASCII.test(text)) return text
  let apart = ''
  for (const { at, run, kept } of runsOf(text)) {
    apart += text.slice(apart.length, at) + run.slice(0, kept).replaceAll('・', 'ー').padEnd(run.length)
    if (firstOnly && kept < run.length) return apart
  }
  return apart + text.slice(apart.length)
}
