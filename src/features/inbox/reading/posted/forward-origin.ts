import type { Reading } from '../reply/extract-reply.ts'
import { MAX_HEADER_LINES } from '../reply/forward.ts'
import { headerBlockEnd, readFields } from '../reply/header-block.ts'
import { type Line, visible } from '../reply/line.ts'

const SHOWN = ['from', 'date', 'subject']
/** An address with its brackets, also as an archive writes it: "<bo at example.org>". */
const ADDRESS = /[<[(] ?[^\s<>]+(?:@| at )[^\s<>]+\.\w+ ?[>\])]|[^\s<>]+@[^\s<>]+|\S+ at \S+\.[a-z]+(?= \(|$)/g

function withoutAddresses(value: string): string {
  return visible(value.replace(ADDRESS, '').replace(/< ?>/g, ''))
}

/** The sender's name, the date and the subject of a forwarded mail, under the labels that the client gave them. */
export function forwardOrigin({ lines, uses }: Reading): Line[] {
  const first = uses.indexOf('forwarded')
  if (first < 0) return []
  const above = lines.slice(Math.max(0, first - MAX_HEADER_LINES), first)
  const texts = above.map(({ text }) => visible(text).replace(/^[> ]+/, ''))
  const start = texts.findIndex((_, at) => headerBlockEnd(texts, at, true))
  if (start < 0) return []
  const fields = readFields(texts, start)
  return SHOWN.flatMap((wanted) => {
    const field = fields.find(({ meaning }) => meaning === wanted)
    // Where a client has joined the fields on one line, the recipients follow the sender's address.
    const value = withoutAddresses((wanted === 'from' ? field?.value.split(/[<[]/, 1)[0] : field?.value) ?? '')
    return field && /[\p{L}\p{N}]/u.test(value) ? { text: `${field.label}: ${value}` } : []
  })
}
