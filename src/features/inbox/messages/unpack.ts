import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Tx } from '../../../platform/db/index.ts'
import { MoothallError } from '../../../platform/errors/index.ts'
import { cleanLine } from '../../../platform/markup/index.ts'
import { discardFile, type StagedFile, saveFile, stageFile } from '../../files/index.ts'
import type { Context } from '../context.ts'
import { type Attachment, MAX_MESSAGE_BYTES, type Message } from '../reading/index.ts'
import { getMessage } from './message.ts'

interface StagedAttachment {
  staged: StagedFile
  contentId: string | null
}

/** Holds attachments ready for a transaction in `work`. One that the library refuses stays in the raw message. */
export async function withStaged<Result>(
  context: Context,
  attachments: Attachment[],
  work: (files: StagedAttachment[]) => Promise<Result>,
): Promise<Result> {
  const files: StagedAttachment[] = []
  try {
    for (const { filename: name, content, contentId } of attachments) {
      try {
        files.push({ staged: await stageFile(context, { name, content, maxBytes: MAX_MESSAGE_BYTES }), contentId })
      } catch (error) {
        if (!(error instanceof MoothallError) || error.status >= 500) throw error
        context.log.warn({ code: error.code }, `An attachment was not put in the library: ${error.message}`)
      }
    }
    return await work(files)
  } finally {
    for (const { staged } of files) await discardFile(context, staged)
  }
}

export async function keepAttachments(context: Context, tx: Tx, id: number, files: StagedAttachment[]): Promise<void> {
  for (const { staged, contentId } of files) {
    const file = await saveFile(context, tx, staged, { keptBy: 'mail' })
    const content_id = contentId && cleanLine(contentId, 500)
    await tx.insertInto('mh_mail_attachments').values({ file_id: file.id, message_id: id, content_id }).execute()
    // A message may have a thousand files, and SQLite's queries never let other requests in.
    await nextTurn()
  }
}

/** Saves the attachments and tells the host, once. */
export function unpack(context: Context, id: number, message: Message): Promise<void> {
  return withStaged(context, message.attachments, (files) =>
    context.db.write(async (tx) => {
      const packed = tx.updateTable('mh_mail_messages').where('id', '=', id).where('unpacked_at', 'is', null)
      if (!(await packed.set({ unpacked_at: Date.now() }).returning('id').executeTakeFirst())) return
      await keepAttachments(context, tx, id, files)
      await context.events.record(tx, 'mail.received', { message: await getMessage(context, id, tx, message) })
    }),
  )
}
