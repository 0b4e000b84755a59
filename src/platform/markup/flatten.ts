import { Parser } from 'htmlparser2'
import { escapeHtml } from './text.ts'

const BLOCKS =
  /^(?:p|div|li|[duo]l|d[dt]|h[1-6r]|pre|blockquote|table|caption|t[rdh]|details|summary|section|article|aside|header|footer|main|nav|address|center|figure|figcaption|form|fieldset|legend)$/
/** The sanitizer drops these with their text. */
const NOT_TEXT = /^(?:script|style|textarea|option|xmp)$/
const EMPTY = /^(?:br|hr|img)$/

export const isBlock = (name: string): boolean => BLOCKS.test(name)

/**
 * Takes out the tags that the sanitizer would, being unknown or too deep, but with a line break where a block was, so
 * that words stay apart. Links and images stay at any depth. What this gives is not safe yet.
 */
export function flatten(html: string, isKnown: (name: string) => boolean, maxNesting: number): string {
  let flat = ''
  const kept: boolean[] = []
  let [depth, hiddenDepth] = [0, 0]
  let [lineHasText, needsBreak] = [false, false]

  function startContent(): void {
    if (needsBreak && lineHasText) flat += '<br>'
    lineHasText = true
    needsBreak = false
  }

  function passTag(name: string, keeps: boolean): void {
    if (!keeps) needsBreak ||= isBlock(name)
    else if (isBlock(name) || name === 'br') lineHasText = false
  }

  new Parser({
    onopentag(name, attributes) {
      // The last two levels are for a link, and an image inside it.
      const limit = EMPTY.test(name) ? Infinity : maxNesting - (name === 'a' ? 1 : 2)
      if (NOT_TEXT.test(name)) hiddenDepth++
      const keeps = hiddenDepth === 0 && isKnown(name) && depth < limit
      kept.push(keeps)
      passTag(name, keeps)
      if (!keeps) return
      if (name === 'img' || name === 'a') startContent()
      depth++
      const named = Object.entries(attributes).filter(([key]) => /^[\w-]+$/.test(key))
      flat += `<${name}${named.map(([key, value]) => ` ${key}="${escapeHtml(value)}"`).join('')}>`
    },
    ontext(text) {
      if (hiddenDepth > 0) return
      if (text.trim()) startContent()
      flat += escapeHtml(text)
    },
    onclosetag(name) {
      if (NOT_TEXT.test(name)) hiddenDepth--
      const keeps = kept.pop() ?? false
      passTag(name, keeps)
      if (!keeps) return
      depth--
      if (!EMPTY.test(name)) flat += `</${name}>`
    },
  }).end(html)
  return flat
}
