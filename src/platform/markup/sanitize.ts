import sanitizeHtml, { type Attributes, type IOptions, type Tag } from 'sanitize-html'
import { flatten, isBlock } from './flatten.ts'
import { withScheme } from './missing-scheme.ts'

const LINK_RELATION = 'nofollow ugc noopener'
const MAX_NESTING = 50

// biome-ignore format: a list of names reads better in rows
const ALLOWED_TAGS = [
  'p', 'a', 'br', 'em', 'strong', 'code', 'pre', 'blockquote', 'ul', 'ol', 'li', 'b', 'i', 'u', 's', 'del', 'ins',
  'kbd', 'mark', 'q', 'sub', 'sup', 'img', 'hr', 'h3', 'h4', 'h5', 'h6', 'dl', 'dt', 'dd',
  'table', 'caption', 'thead', 'tbody', 'tfoot', 'tr', 'th', 'td', 'details', 'summary',
]

// A comment's headings rank below those of the page around it.
const RENAMED = { h1: 'h3', h2: 'h4', h3: 'h5', h4: 'h6', h5: 'h6', strike: 's', tt: 'code' }
const KNOWN_TAGS = new Set([...ALLOWED_TAGS, ...Object.keys(RENAMED)])
const isKnown = (name: string): boolean => KNOWN_TAGS.has(name)

// A strict Content-Security-Policy ignores the style attribute that markdown-it aligns with.
function cell(tagName: string, { style, align }: Attributes): Tag {
  const side = /^(?:text-align:\s*)?(left|center|right)/.exec(style ?? align ?? '')?.[1]
  return { tagName, attribs: side ? { align: side } : {} }
}

function link(tagName: string, attribs: Attributes): Tag {
  if (attribs.href) attribs.href = withScheme(attribs.href)
  attribs.rel = LINK_RELATION
  return { tagName, attribs }
}

function sanitizer(remoteImages: boolean): (html: string) => string {
  let [openLinks, depth, needsFlattening] = [0, 0, false]

  function image(tagName: string, { src = '', alt = '', title }: Attributes): Tag {
    if (remoteImages && /^https:\/\//i.test(src)) {
      return { tagName, attribs: { src, alt, ...(title && { title }), loading: 'lazy', referrerpolicy: 'no-referrer' } }
    }
    const address = /^data:/i.test(src) ? '' : src
    if (openLinks > 0 || !address) return { tagName: 'i', attribs: {}, text: alt || address }
    return { ...link('a', { href: address, ...(title && { title }) }), text: alt || address }
  }

  const options: IOptions = {
    allowedTags: ALLOWED_TAGS,
    allowedAttributes: {
      a: ['href', 'title', 'rel'],
      img: ['src', 'alt', 'title', 'loading', 'referrerpolicy'],
      ol: ['start'],
      table: ['tabindex'],
      td: ['align'],
      th: ['align'],
    },
    allowedClasses: { code: [/^language-[\w+#-]+$/], p: ['mh-typed'], details: ['mh-spoiler'] },
    allowedSchemes: ['http', 'https', 'mailto'],
    parseStyleAttributes: false,
    nestingLimit: MAX_NESTING,
    onOpenTag(name) {
      if (name === 'a') openLinks++
      if (++depth > MAX_NESTING || (!isKnown(name) && isBlock(name))) needsFlattening = true
    },
    onCloseTag(name) {
      if (name === 'a') openLinks--
      depth--
    },
    transformTags: {
      a: link,
      img: image,
      // A wide table scrolls, and must do so by keyboard too.
      table: (tagName) => ({ tagName, attribs: { tabindex: '0' } }),
      td: cell,
      th: cell,
      ...Object.fromEntries(Object.entries(RENAMED).map(([from, to]) => [from, sanitizeHtml.simpleTransform(to, {})])),
    },
  }

  function pass(html: string): string {
    openLinks = 0
    depth = 0
    needsFlattening = false
    return sanitizeHtml(html, options).trim()
  }

  return (html) => {
    const safe = pass(html)
    return needsFlattening ? pass(flatten(html, isKnown, MAX_NESTING)) : safe
  }
}

// Their options are built once, since that is a good part of the cost of a short comment.
const [withImages, withoutImages] = [sanitizer(true), sanitizer(false)]

/** All HTML passes through here. An image would tell its host who is reading, so it becomes a link unless allowed. */
export function sanitize(html: string, remoteImages: boolean): string {
  return remoteImages ? withImages(html) : withoutImages(html)
}
