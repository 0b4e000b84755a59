// Chinese and Japanese put no space around an address, and Korean none before a particle. But an address may hold
// the same letters, as /wiki/北京 does. So each run of them is judged by what stands before and after it.

const LETTER = '[\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Hangul}ー]'
/** A middle dot joins the parts of a foreign name. */
const RUN = new RegExp(`${LETTER}+(?:・\\p{sc=Katakana}${LETTER}*)*`, 'gu')
const LAST_WORD = /(?<=([!-~\p{L}\p{M}\p{N}・]{0,500}))/uy
const ADDRESS = /(?:\/\/|www\.|@)([^/?#]*)(.*)/i
/** A further part of the path, a parameter or a file's extension. */
const MORE_ADDRESS = /^(?:\/(?!\/)|[-_=#%+][^\s]|[&?][\w-]+=|\.[a-z][a-z\d]{1,4}\b(?!:))/i
/** Where a page's name or a search is expected, in whatever script. */
const NAME_EXPECTED = /\/(?:wiki|item|tags?|category|search)\/[^/]*$|=$/i
const PARTICLE = /^(?:[をはがにでとのへもや]|から|まで|より|って)/
/** Words that point to an address, and that no page's name is likely to hold. */
const POINTING = /を?ご(?:覧|参照|確認)|を(?:参照|参考|確認|見て|みて|どうぞ)|に(?:あり|書いて|載って)|です$/

/** How many characters of the run belong to the address that the word before it has begun. */
function lengthInAddress(run: string, before: string, after: string): number {
  const [, host, path] = ADDRESS.exec(before) ?? []
  if (host === undefined) return 0
  if (!path) {
    const startsLabel = host === '' || host.endsWith('.')
    const isLastLabel = startsLabel && /^(?:中国|中國|香港|台湾|台灣|日本|한국)$/.test(run)
    return isLastLabel ||
      (/^[a-z\d-]*\.(?:[a-z]|\p{sc=Han}|한국)/iu.test(after) && (startsLabel || !host.includes('.')))
      ? run.length
      : 0
  }
  if (/[,;!]$/.test(path)) return 0
  if (MORE_ADDRESS.test(after)) return run.length

  const pointing = run.search(POINTING)
  const length = pointing < 0 ? run.length : pointing
  const startsName = /[/=#_+:(-]$/.test(path)
  if (NAME_EXPECTED.test(path) && startsName) return length
  if (PARTICLE.test(run) && !/[^\0-\x7f][^/]*$/.test(path)) return 0
  if (startsName) return length
  // After a Latin letter or a digit, the name goes on only if it is known to mix scripts.
  const isMixed =
    NAME_EXPECTED.test(path) || /[^\0-\x7f][^/=]*$/.test(path) || (/\d$/.test(path) && /^[年月]/.test(run))
  return isMixed && /[a-z\d]$/i.test(path) && !/^(?:에|을|를|은|는|참고|참조)/.test(run) ? length : 0
}

/** The text at the same length, with spaces for the Chinese, Japanese and Korean words that are no part of an address. */
export function withAddressesApart(text: string): string {
  let wordStart = 0
  return text.replace(RUN, (run: string, at: number) => {
    const end = at + run.length
    LAST_WORD.lastIndex = at - wordStart
    const before = LAST_WORD.exec(text.slice(wordStart, at))?.[1] ?? ''
    const after = text.slice(end, end + 64)
    let kept = lengthInAddress(run, before, after)
    // One word, such as "and", is all that stands between two addresses.
    if (kept === run.length && /^https?:\/\//i.test(after)) kept--
    if (kept < run.length) wordStart = end
    return run.slice(0, kept).replaceAll('・', 'ー').padEnd(run.length)
  })
}
