const MAX_MENTIONS = 20
/** Keyboards for Chinese and Japanese type the full-width forms. */
const LETTERS = 'a-z0-9ａ-ｚ０-９'
const HANDLE = `[${LETTERS}][${LETTERS}_-]{0,28}[${LETTERS}]`
/** Not the end of an address or a path, and not the start of a domain or a package's scope. */
const MENTION = new RegExp(`(?<![${LETTERS}_@＠./+-])[@＠](${HANDLE})(?![${LETTERS}_@＠/-]|[.．][${LETTERS}])`, 'gi')
const TAG = /(<[^<>]*>)/
/** What is quoted, folded, linked or shown as code mentions nobody. */
const SILENT = /^<(\/?)(?:a|blockquote|code|details|pre)[\s>]/

/** Rewrites each mention in HTML that the sanitizer wrote. */
export function replaceMentions(html: string, replace: (handle: string, text: string) => string): string {
  if (!/[@＠]/.test(html)) return html
  let depth = 0
  const rewrite = (text: string, handle: string): string => replace(handle.normalize('NFKC').toLowerCase(), text)
  const parts = html.split(TAG).map((part) => {
    if (!part.startsWith('<')) return depth > 0 ? part : part.replace(MENTION, rewrite)
    const tag = SILENT.exec(part)
    if (tag) depth += tag[1] ? -1 : 1
    return part
  })
  return parts.join('')
}

export function mentionedHandles(html: string): string[] {
  const handles = new Set<string>()
  replaceMentions(html, (handle, text) => {
    handles.add(handle)
    return text
  })
  return [...handles].slice(0, MAX_MENTIONS)
}
