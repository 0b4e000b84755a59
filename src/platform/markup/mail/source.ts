// What is stored for a comment that came by mail. docs/replying-by-email.md describes both languages.

/** Text as it was typed, where only `>` has a meaning. */
export const PLAIN_MAIL = 'mail/plain'
/** The same, with a few tags for an HTML mail's emphasis, links, lists and code. */
export const HTML_MAIL = 'mail/html'

/** The slash keeps these names apart from a host's own languages, and from any `#!name` line. */
export type MailMarkup = typeof PLAIN_MAIL | typeof HTML_MAIL

export function isMailMarkup(markup: string): markup is MailMarkup {
  return markup === PLAIN_MAIL || markup === HTML_MAIL
}

export type MailSection =
  { kind: 'own' | 'folded'; lines: string[] } | { kind: 'forwarded'; label: string; lines: string[] }

/** A line of the mail that looks like a marker is stored with one more backslash before it. */
const MARKER = /^(\\*)\[\[(?:(fold)|forward: ([^\n]+)|end)\]\]$/

/** Without the empty lines at either end. */
export function trimLines(lines: string[]): string[] {
  const hasText = (line: string): boolean => line.trim() !== ''
  return lines.slice(Math.max(lines.findIndex(hasText), 0), lines.findLastIndex(hasText) + 1)
}

export function writeSections(sections: MailSection[]): string {
  const texts = sections.flatMap((section) => {
    // Spaces after a marker count for nothing, since those at the end of a comment are not stored.
    const lines = trimLines(section.lines).map((line) => (MARKER.test(line.trimEnd()) ? `\\${line}` : line))
    if (lines.length === 0) return []
    if (section.kind === 'own') return lines.join('\n')
    const marker = section.kind === 'forwarded' ? `[[forward: ${section.label}]]` : '[[fold]]'
    return [marker, ...lines, '[[end]]'].join('\n')
  })
  return texts.join('\n\n').trimEnd()
}

/** A marker ends the section above it, so no text is lost where an edit has removed an `[[end]]`. */
export function readSections(source: string): MailSection[] {
  let open: MailSection = { kind: 'own', lines: [] }
  const sections: MailSection[] = [open]
  for (const line of source.split('\n')) {
    const [isMarker, backslashes, fold, label] = MARKER.exec(line.trimEnd()) ?? []
    if (!isMarker || backslashes) open.lines.push(backslashes ? line.slice(1) : line)
    else {
      open = label ? { kind: 'forwarded', label, lines: [] } : { kind: fold ? 'folded' : 'own', lines: [] }
      sections.push(open)
    }
  }
  const trimmed = sections.map((section) => ({ ...section, lines: trimLines(section.lines) }))
  return trimmed.filter(({ lines }) => lines.length > 0)
}

/** In `mail/html`, these stand anywhere in a line. Splitting by it puts the tags at the odd indexes. */
export const INLINE_TAG = /(<\/?(?:b|i|u|s|code|sub|sup)>|<a href="[^"<>\s]*">|<\/a>)/
/** These have a line to themselves. An item begins with `<li>`. */
export const LIST_TAG = /^<(?:\/?[uo]l|ol start="(\d{1,9})")>$/
const TAG_START = /<(?=\/?(?:b|i|u|s|code|sub|sup|a|pre|ul|ol|li)>|a href="|ol start=")/g
const ENTITY = /&(lt|amp);/g

/** For `mail/html`. Only what would be read as a tag is escaped, so that most text is stored as it was typed. */
export function escapeTags(text: string): string {
  return text.replace(ENTITY, '&amp;$1;').replace(TAG_START, '&lt;')
}

export function unescapeTags(text: string): string {
  return text.replace(ENTITY, (_, name) => (name === 'lt' ? '<' : '&'))
}

export function hrefOf(tag: string): string | undefined {
  return tag.startsWith('<a ') ? tag.slice('<a href="'.length, -'">'.length) : undefined
}
