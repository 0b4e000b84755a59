// The formatting of an HTML mail that a comment can show. It is kept beside each line's text, which has none.

/** An inline element. A link that only repeats its own text is `implied`. */
export interface Mark {
  tag: 'a' | 'b' | 'i' | 'u' | 's' | 'code' | 'sub' | 'sup'
  href?: string
  implied?: boolean
}

/** Lines are in the same list, item or piece of code when they share this object. */
export interface Container {
  tag: 'ul' | 'ol' | 'li' | 'pre'
  /** Of an item in a numbered list. */
  number?: number | undefined
}

export interface Run {
  text: string
  marks: readonly Mark[]
}

export interface LineFormat {
  quoteDepth: number
  /** Outermost first, within the innermost quote. */
  containers: readonly Container[]
  /** What a browser shows of the line: no quote marks, bullets or addresses of links. */
  runs: Run[]
  /** The line stands for the start or end of code, and a browser shows nothing of it. */
  isFence?: boolean
}

const MAX_HREF_LENGTH = 4000
const TAGS = new Map<string, Mark['tag']>([
  ...['b', 'strong', 'h1', 'h2', 'h3', 'h4', 'h5', 'h6'].map((name) => [name, 'b'] as const),
  ...['i', 'em'].map((name) => [name, 'i'] as const),
  ...['s', 'strike', 'del'].map((name) => [name, 's'] as const),
  ...['code', 'tt', 'kbd', 'samp'].map((name) => [name, 'code'] as const),
  ...(['u', 'sub', 'sup'] as const).map((name) => [name, name] as const),
])
const STYLES: [Mark['tag'], on: RegExp, off?: RegExp][] = [
  ['b', /(?<!-)font-weight: ?(?:bold|[6-9]00)/i, /(?<!-)font-weight: ?(?:normal|[1-4]00)/i],
  ['i', /(?<!-)font-style: ?italic/i, /(?<!-)font-style: ?normal/i],
  ['u', /text-decoration(?:-line)?: ?underline/i],
  ['s', /text-decoration(?:-line)?: ?line-through/i],
]

/** The marks on the text in an element, given those around it. None is there twice. */
export function marksIn(name: string, style: string, href: string, outer: readonly Mark[]): readonly Mark[] {
  let marks = outer
  const remove = (tag: Mark['tag']): readonly Mark[] => marks.filter((mark) => mark.tag !== tag)
  const add = (tag: Mark['tag']): readonly Mark[] =>
    marks.some((mark) => mark.tag === tag) ? marks : [...marks, { tag }]
  const tag = TAGS.get(name)
  if (tag) marks = add(tag)
  if (name === 'a') {
    const isUsable = /^(?:https?:\/\/|mailto:)/i.test(href) && href.length <= MAX_HREF_LENGTH
    if (isUsable) marks = [...remove('a'), { tag: 'a', href: href.replace(/["<>\s]/g, encodeURIComponent) }]
  }
  for (const [styled, on, off] of style ? STYLES : []) {
    // A link is underlined anyway.
    if (on.test(style) && !(styled === 'u' && marks.some(({ href }) => href))) marks = add(styled)
    // Text that is pasted from Google Docs comes in a <b> whose style says that it is not bold.
    else if (off?.test(style)) marks = remove(styled)
  }
  return marks
}

/** The runs that hold the characters from `start` up to `end`. */
export function sliceRuns(runs: Run[], start: number, end: number): Run[] {
  let offset = 0
  return runs.flatMap(({ text, marks }) => {
    const part = text.slice(Math.max(0, start - offset), Math.max(0, end - offset))
    offset += text.length
    return part ? { text: part, marks } : []
  })
}

/** How many items at the start of two lists are the same. */
export function sharedLength<Item>(one: readonly Item[], other: readonly Item[]): number {
  const first = one.findIndex((item, index) => item !== other[index])
  return first < 0 ? one.length : first
}
