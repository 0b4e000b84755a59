import type { Parsed } from './summarize.ts'

type Texts = Pick<Parsed, 'reply' | 'trimmed'>

const MAX_LENGTH = 200_000
const MAX_PARTS = 200

/** As much of a message as a page shows. The raw message has the rest. */
export function shortened({ reply, trimmed }: Texts): Texts {
  let room = MAX_LENGTH
  function cut(text: string): string {
    const shown = text.length > room ? `${text.slice(0, room).toWellFormed()}…` : text
    room = Math.max(0, room - text.length)
    return shown
  }
  return { reply: cut(reply), trimmed: trimmed.slice(0, MAX_PARTS).map((part) => ({ ...part, text: cut(part.text) })) }
}
