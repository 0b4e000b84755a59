import { subtle } from 'node:crypto'
import { MoothallError } from '../../../platform/errors/index.ts'
import { attachmentsOf, uploadAttachment } from '../../attachments/index.ts'
import { ancestorIds } from '../../comments/index.ts'
import type { Context } from '../context.ts'
import type { Message } from '../reading/index.ts'
import type { Destination } from './destination.ts'

type Uploads = { tokens: string[]; refused: string[] }

/** Off the main thread, since a file may have 30 MB. */
async function sha256(content: Buffer): Promise<string> {
  return Buffer.from(await subtle.digest('SHA-256', content)).toString('hex')
}

async function hashesAbove(context: Context, { parent }: Destination): Promise<Set<string>> {
  const above = parent ? await attachmentsOf(context, [...ancestorIds(parent.path), parent.id]) : []
  return new Set([...above.values()].flat().map((file) => file.sha256))
}

/**
 * Uploads what the writer attached, by the rules of the web. The text is posted even if a file is refused.
 * What a client sent back from the mail that it answers is left out silently.
 */
export async function uploadFiles(context: Context, message: Message, destination: Destination): Promise<Uploads> {
  const [tokens, refused]: [string[], string[]] = [[], []]
  const own = message.attachments.filter(({ quoted }) => !quoted)
  const known = own.length > 0 ? await hashesAbove(context, destination) : new Set()
  // Pictures in the text, such as logos, are the first to give way.
  for (const { filename: name, content } of own.sort((a, b) => Number(a.inline) - Number(b.inline))) {
    if (known.size > 0 && known.has(await sha256(content))) continue
    try {
      if (!context.inbox.takesFiles || tokens.length >= context.settings.attachments.maxFiles) refused.push(name)
      else tokens.push((await uploadAttachment(context, destination.viewer, { name, content }, 'mail')).token)
    } catch (error) {
      if (!(error instanceof MoothallError) || error.status >= 500) throw error
      refused.push(name)
    }
  }
  return { tokens, refused }
}
