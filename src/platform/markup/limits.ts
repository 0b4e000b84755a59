import { MoothallError } from '../errors/index.ts'

const MAX_GROWTH = 10
const FREE_LENGTH = 20_000
const CHARACTERS_PER_MARK = 10
const MAX_EXAMINED = 10_000

/** How long a text's HTML may be. Only a table with missing cells, or a long link used over and over, comes near it. */
export function maxHtmlLength(source: string): number {
  return FREE_LENGTH + MAX_GROWTH * source.length
}

export function tooLarge(cause?: unknown): MoothallError {
  const message =
    'The formatting makes this text too large to show. Use smaller tables, fewer links or less nesting, or put it in a code block.'
  return new MoothallError('markup_too_large', message, { status: 422, field: 'body', cause })
}

/** Punctuation, and each run of letters outside ASCII, which may have to be told from an address. */
const MARKS = /[!-/:-@[-`{-~]|[^\0-\x7f]+/g
const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0

/**
 * An upper estimate of the work of rendering a text. The work is in its lines, its marks, and the cells that a table
 * may add. Each of those counts as one, and takes a few hundredths of a millisecond at worst.
 */
export function workOf(text: string): number {
  if (text.length > MAX_EXAMINED) return Infinity
  const lines = text.split('\n')
  const columns = text.includes('|') ? Math.max(...lines.map((line) => count(line, /\|/g))) : 0
  return text.length / CHARACTERS_PER_MARK + count(text, MARKS) + lines.length * (1 + columns)
}
