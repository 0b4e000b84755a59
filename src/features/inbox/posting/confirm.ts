import { MoothallError } from '../../../platform/errors/index.ts'
import type { Context } from '../context.ts'
import { getMessage, type MailMessage } from '../messages/message.ts'
import { processMessage } from '../messages/process.ts'
import { shortened } from '../messages/shortened.ts'
import { CONFIRMATION } from './answers.ts'

/** The message that a confirmation link is about. Looking changes nothing. */
export async function messageToConfirm(context: Context, token: string): Promise<MailMessage> {
  const opened = context.tokens.verify<[number, string]>(CONFIRMATION, token)
  const [id = 0, mark] = opened?.payload ?? []
  const rows = context.db.sql.selectFrom('mh_mail_messages').select('fingerprint')
  const row = await rows.where('id', '=', id).executeTakeFirst()
  if (mark && row?.fingerprint.startsWith(mark) && !opened?.expired) {
    const found = await getMessage(context, id)
    return { ...found, ...shortened(found) }
  }
  const message = 'This link has expired or is incomplete. Send your mail again.'
  throw new MoothallError('mail_link_expired', message, { status: opened ? 410 : 404 })
}

/** Gives the message with what became of it. */
export async function confirmMessage(context: Context, token: string): Promise<MailMessage> {
  const { id } = await messageToConfirm(context, token)
  await context.db.write(async (tx) => {
    const unconfirmed = tx.updateTable('mh_mail_messages').where('id', '=', id).where('state', '=', 'unconfirmed')
    const changes = { state: 'waiting', reason: null, confirmed_at: Date.now() } as const
    if (await unconfirmed.set(changes).returning('id').executeTakeFirst()) {
      await context.jobs.enqueue(tx, 'inbox.process', { id })
    }
  })
  // A failure is on record, and the job tries again.
  await processMessage(context, id).catch(() => {})
  return getMessage(context, id)
}
