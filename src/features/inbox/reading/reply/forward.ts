import type { Block, Layout } from './blocks.ts'
import { headerBlockEnd } from './header-block.ts'
import { isIntroduction, type LineUse } from './uses.ts'

// Outlook writes the same headers above a forward as above a reply, so only the subject tells them apart.
const FORWARD_SUBJECT = /^(?:\[[^\]]{1,40}\] ?)?(?:fwd?|wg|tr|rv|enc|doorst|vb|vl|pd|转发|轉寄|転送|전달) ?[:：]/i
export const MAX_HEADER_LINES = 40

export function opensForward({ kind }: Block, subject: string): boolean {
  return kind === 'forward' || (kind === 'headers' && FORWARD_SUBJECT.test(subject))
}

/** Marks all from `start` on as a forwarded mail. Its headers are left out, since they hold people's addresses. */
export function markForward({ texts, kinds }: Layout, start: number, use: LineUse, uses: LineUse[]): void {
  for (let at = start; at < texts.length; at++) uses[at] = isIntroduction(kinds[at]) ? 'history' : use
  // Apple Mail quotes the forwarded mail, with its headers.
  const first = texts.findIndex((text, at) => at >= start && uses[at] === use && /[^> ]/.test(text))
  if (first < 0) return
  const opening = texts.slice(first, first + MAX_HEADER_LINES).map((text) => text.replace(/^[> ]+/, ''))
  uses.fill('history', start, first + (headerBlockEnd(opening, 0, true) ?? 0))
}
