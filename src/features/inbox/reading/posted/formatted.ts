import type { Reading } from '../reply/extract-reply.ts'
import { hasFormatting } from './tagged-lines.ts'

/** What a mail client adds to the plain text in place of links, pictures and the numbers of a list. */
const STAND_INS = /(?:https?:\/\/|mailto:|tel:)[^\s<>]*|\[(?:image|cid):[^\]\n]{0,200}\]|^[> ]{0,40}\w{1,3}[.)] /gim

const isPosted = (use: Reading['uses'][number]): boolean => use !== 'history' && use !== 'signature'

/** The letters, digits and emoji that would be posted, part by part. */
function lettersOf({ lines, uses }: Reading): string {
  const parts = [undefined, 'quoted', 'doubtful', 'forwarded'].map((wanted) => {
    const text = lines.flatMap((line, at) => (uses[at] === wanted ? line.text : [])).join('\n')
    return text.replace(STAND_INS, '').replace(/[^\p{L}\p{N}\p{Extended_Pictographic}]+/gu, '')
  })
  return parts.join('\n')
}

/** Most mail comes both as plain text and as HTML. The HTML is posted where it adds formatting, and changes no word. */
export function withFormatting(chosen: Reading, html: Reading): Reading {
  if (chosen.lines === html.lines) return chosen
  const isFormatted = html.lines.some((line, at) => isPosted(html.uses[at]) && hasFormatting(line))
  return isFormatted && lettersOf(html) === lettersOf(chosen) ? html : chosen
}
