import { type Handler, Parser } from 'htmlparser2'
import { tooComplex } from '../limits.ts'
import { type Container, marksIn } from './format.ts'
import type { Line } from './line.ts'
import { LineWriter, type TextStyle } from './line-writer.ts'

type Attributes = Record<string, string | undefined>

type Link = { href: string; text: string }

interface Element extends TextStyle {
  name: string
  hidden: boolean
  spacing: 'inline' | 'line' | 'paragraph'
  list?: { next: number | undefined; depth: number } | undefined
  link?: Link | undefined
  /** Whether to write a closing code fence when the element closes. */
  fence?: boolean
}

const MAX_DEPTH = 256
const MAX_ELEMENTS = 200_000
const MAX_CONTAINERS = 16
const RULE = '_'.repeat(32)
const HIDDEN = /^(?:script|style|title|template|xml)$/
const PARAGRAPHS = /^(?:p|h[1-6]|blockquote|pre|table|ul|ol|dl|figure)$/
const LINES =
  /^(?:div|tr|li|dt|dd|hr|section|article|header|footer|main|aside|nav|address|center|caption|figcaption|form|details|summary)$/
// The wrappers of Yahoo, Spark, Outlook for Mac and NetEase hold nothing but the earlier mail.
// Gmail's div.gmail_quote also holds inline answers.
const CITING_WRAPPER = /yahoo_quoted|messageReplySection|OLK_SRC_BODY_SECTION|ntes-mailmaster-quote/
const CITING_QUOTE = /quote|cite|reply/i
const SIGNATURE =
  /(?:^|\s)(?:x_)*(?:gmail_signature\w*|moz-signature|signature|ms-outlook-mobile-signature|protonmail_signature_block|messageSignatureSection)(?:\s|$)/i
const ROOT: Element = {
  name: '',
  quoteDepth: 0,
  role: undefined,
  preformatted: false,
  marks: [],
  containers: [],
  hidden: false,
  spacing: 'inline',
}

/** Turns an HTML body into lines of text. html-to-text would lose which element each line came from. */
export function renderHtml(html: string): Line[] {
  const renderer = new Renderer()
  new DepthLimitedParser(renderer).end(html)
  renderer.writer.endLine()
  return renderer.writer.lines
}

/** The parser's time grows with the square of the nesting, so elements past a depth are treated as empty. */
class DepthLimitedParser extends Parser {
  readonly #renderer: Renderer
  #isTooDeep = false

  constructor(renderer: Renderer) {
    super(renderer)
    this.#renderer = renderer
  }

  // Decided once for each tag, because the parser calls isVoidElement both before and after it reports the element.
  override onopentagname(start: number, end: number): void {
    this.#isTooDeep = this.#renderer.depth >= MAX_DEPTH
    super.onopentagname(start, end)
  }

  override onclosetag(start: number, end: number): void {
    this.#isTooDeep = false
    super.onclosetag(start, end)
  }

  protected override isVoidElement(name: string): boolean {
    return this.#isTooDeep || name.includes('@') || super.isVoidElement(name)
  }
}

class Renderer implements Partial<Handler> {
  readonly writer = new LineWriter()
  readonly #open: Element[] = []
  #count = 0

  get depth(): number {
    return this.#open.length
  }

  get #current(): Element {
    return this.#open.at(-1) ?? ROOT
  }

  onopentag(name: string, attributes: Attributes): void {
    if (++this.#count > MAX_ELEMENTS) throw tooComplex(`more than ${MAX_ELEMENTS} HTML elements`)
    const parent = this.#current
    const element = describe(name, attributes, parent)
    this.#open.push(element)
    if (element.hidden) return
    this.#space(element)
    if (name === 'br') this.writer.breakLine(element)
    else if (name === 'hr') this.writer.write(RULE, element)
    else if (name === 'td' || name === 'th') this.writer.startCell()
    else if (name === 'li') this.writer.startItem(nextBullet(element))
    else if (name === 'img') this.#picture(attributes, element)
    // Some clients leave the brackets of an address unescaped.
    else if (name.includes('@')) this.writer.write(`<${name}>`, element)
    else if (name === 'code' && parent.name === 'pre') {
      element.fence = true
      this.writer.writeFence(element)
    }
  }

  ontext(text: string): void {
    const element = this.#current
    if (element.hidden) return
    if (element.link) element.link.text += text
    this.writer.write(text, element)
  }

  onclosetag(): void {
    const element = this.#open.pop()
    if (!element || element.hidden) return
    if (element.name === 'a' && element.link) this.#endLink(element.link, element)
    if (element.fence) this.writer.writeFence(element)
    this.#space(element)
  }

  #endLink(link: Link, element: Element): void {
    if (textDiffersFromUrl(link)) this.writer.writeAddress(link.href, element)
    const mark = element.marks.find(({ tag }) => tag === 'a')
    if (mark) mark.implied = isOwnAddress(link)
  }

  #space({ spacing }: Element): void {
    if (spacing === 'paragraph') this.writer.endParagraph()
    else if (spacing === 'line') this.writer.endLine()
  }

  #picture({ src = '', alt = '' }: Attributes, element: Element): void {
    if (/^cid:/i.test(src)) this.writer.showPicture(unescapeUrl(src.slice(4)).toLowerCase(), element)
    // Gmail and Outlook send emoji as pictures.
    else if (alt.length <= 16 && /^\p{Extended_Pictographic}/u.test(alt)) this.writer.write(alt, element)
  }
}

function describe(name: string, attributes: Attributes, parent: Element): Element {
  const { style = '', href = '', type = '', start } = attributes
  const labels = `${attributes.class ?? ''} ${attributes.id ?? ''} ${attributes.name ?? ''}`
  const element: Element = { ...parent, name, fence: false, spacing: spacingOf(name, labels, style, parent) }
  element.hidden ||= HIDDEN.test(name) || /display: ?none/i.test(style)
  element.preformatted ||= name === 'pre' || /white-space: ?pre/i.test(style)
  if (name === 'a') element.link = /^(?:https?:\/\/|mailto:)/i.test(href) ? { href, text: '' } : undefined
  if (name === 'ul' || name === 'ol') {
    element.list = { next: name === 'ol' ? Number(start) || 1 : undefined, depth: (parent.list?.depth ?? -1) + 1 }
  }
  element.marks = marksIn(name, style, href.trim(), parent.marks)
  const container = containerOf(element, labels)
  const isInCode = parent.containers.at(-1)?.tag === 'pre'
  if (container && !isInCode && parent.containers.length < MAX_CONTAINERS)
    element.containers = [...parent.containers, container]
  // Gmail's and Apple's indent buttons make a blockquote with no border, which is not a quote.
  const isQuote =
    name === 'blockquote' && (type === 'cite' || !/border: ?none/i.test(style) || /border-left/i.test(style))
  if (isQuote || CITING_WRAPPER.test(labels)) {
    element.quoteDepth++
    element.containers = []
    element.role = !isQuote || parent.role === 'cited' || CITING_QUOTE.test(`${type} ${labels}`) ? 'cited' : 'quotation'
  } else if (!element.role && SIGNATURE.test(labels)) element.role = 'signature'
  return element
}

function containerOf({ name, list, containers }: Element, labels: string): Container | undefined {
  if (name === 'ul' || name === 'ol') return { tag: name }
  if (name === 'li') return containers.length > 0 ? { tag: name, number: list?.next } : undefined
  // Thunderbird puts signatures and the quotes of plain text in <pre>.
  return name === 'pre' && !labels.includes('moz-') ? { tag: name } : undefined
}

function spacingOf(name: string, labels: string, style: string, parent: Element): Element['spacing'] {
  if (!PARAGRAPHS.test(name)) return LINES.test(name) ? 'line' : 'inline'
  // Word turns every line into a paragraph with no margins.
  const isTight =
    name === 'p' ? /Mso/.test(labels) || /margin(?:-bottom)?: ?0/.test(style) : /^[uo]l$/.test(name) && parent.list
  return isTight ? 'line' : 'paragraph'
}

function nextBullet({ list }: Element): string {
  const indent = '   '.repeat(Math.min(list?.depth ?? 0, 8))
  return list?.next === undefined ? `${indent}- ` : `${indent}${list.next++}. `
}

function isOwnAddress({ href, text }: Link): boolean {
  return href.replace(/^mailto:|\/$/gi, '') === text.trim().replace(/\/$/, '')
}

function textDiffersFromUrl({ href, text }: Link): boolean {
  const shown = text.trim()
  if (shown === '' || /^mailto:/i.test(href) || /^https?:\/\//i.test(shown)) return false
  return href.replace(/^https?:\/\/|\/$/gi, '') !== shown.replace(/\/$/, '')
}

function unescapeUrl(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)))
}
