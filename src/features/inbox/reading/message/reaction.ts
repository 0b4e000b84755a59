import { z } from 'zod'
import type { Part } from '../mime/part.ts'

const TYPE = 'text/vnd.google.email-reaction+json'
const MAX_BYTES = 1024
const EMOJI = /^(?=.*[^\d#*])(?:\p{Extended_Pictographic}|\p{Emoji_Component}){1,16}$/u
const reaction = z.object({ version: z.literal(1), emoji: z.string().regex(EMOJI) })

/** The emoji, if this part makes the mail a reaction: https://developers.google.com/workspace/gmail/reactions/format */
export function reactionIn({ type, disposition, content }: Part, text: string): string | undefined {
  if (type !== TYPE || content.length > MAX_BYTES) return undefined
  let emoji: string
  try {
    emoji = reaction.parse(JSON.parse(content.toString())).emoji
  } catch {
    return undefined
  }
  // An attached part is no reaction, but a provider that takes mail apart hands every such part over as an attachment.
  return disposition !== 'attachment' || text.trimStart().startsWith(emoji) ? emoji : undefined
}
