import { MoothallError } from '../errors/index.ts'

const MAX_GROWTH = 10
const FREE_LENGTH = 20_000
const CHARACTERS_PER_MARK = 10

/** How long a text's HTML may be. Only a table with missing cells, or a long link used over and over, comes near it. */
export function maxHtmlLength(source: string): number {
  return FREE_LENGTH + MAX_GROWTH * source.length
}

export function tooLarge(cause?: unknown): MoothallError {
  const message =
    'The formatting makes this text too large to show. Use smaller tables, fewer links or less nesting, or put it in a code block.'
  return new MoothallError('markup_too_large', message, { status: 422, field: 'body', cause })
}

const isMark = (code: number): boolean =>
  code > 32 && code < 127 && !(code >= 48 && code <= 57) && !((code | 32) >= 97 && (code | 32) <= 122)

/**
 * An upper estimate of the work of rendering a text. The work is in its lines, its punctuation, and the cells that a
 * table may add. Each of those counts as one, and takes a few hundredths of a millisecond at worst.
 */
export function workOf(text: string): number {
  let [marks, lines, pipes, columns] = [0, 1, 0, 0]
  for (let at = 0; at < text.length; at++) {
    const character = text[at]
    if (character === '\n') [lines, pipes] = [lines + 1, 0]
    else if (isMark(text.charCodeAt(at))) marks++
    if (character === '|') columns = Math.max(columns, ++pipes)
  }
  return text.length / CHARACTERS_PER_MARK + marks + lines * (1 + columns)
}
