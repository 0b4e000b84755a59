import type { Expression, ExpressionBuilder, SqlBool } from 'kysely'
import { deleteInBatches, type Tables, type Tx } from '../../../platform/db/index.ts'
import { DAY_MS } from '../../../platform/time.ts'
import { removeFiles } from '../../files/index.ts'
import type { Context } from '../context.ts'
import { releasePieces } from '../large/pieces.ts'
import { getMailbox, type Mailbox } from '../mailboxes/mailboxes.ts'
import { messageNotFound } from './message.ts'

type Filter = (row: ExpressionBuilder<Tables, 'mh_mail_messages'>) => Expression<SqlBool>

const BATCH = 200

async function removeBatch(context: Context, tx: Tx, filter: Filter): Promise<number> {
  const rows = await tx.selectFrom('mh_mail_messages').select('id').where(filter).limit(BATCH).execute()
  const ids = rows.map(({ id }) => id)
  if (ids.length === 0) return 0
  const links = await tx.selectFrom('mh_mail_attachments').select('file_id').where('message_id', 'in', ids).execute()
  const fileIds = links.map((link) => link.file_id)
  await removeFiles(context, tx, fileIds)
  await releasePieces(context, tx, ids)
  await tx.deleteFrom('mh_mail_messages').where('id', 'in', ids).execute()
  return ids.length
}

/** Removes messages with their attachments. A comment has its own copy of those that it shows. */
export async function removeMessagesWhere(context: Context, tx: Tx, filter: Filter): Promise<void> {
  while ((await removeBatch(context, tx, filter)) === BATCH);
}

async function removeGradually(context: Context, filter: Filter): Promise<void> {
  while ((await context.db.write((tx) => removeBatch(context, tx, filter))) === BATCH);
}

export async function removeMessage(context: Context, id: number): Promise<void> {
  const removed = await context.db.write((tx) => removeBatch(context, tx, (row) => row('id', '=', id)))
  if (removed === 0) throw messageNotFound()
}

export async function removeMailbox(context: Context, which: string | number): Promise<Mailbox> {
  const mailbox = await getMailbox(context, which)
  const { id } = mailbox
  const inMailbox: Filter = (row) => row('mailbox_id', '=', id)
  await removeGradually(context, inMailbox)
  await context.db.write(async (tx) => {
    await removeMessagesWhere(context, tx, inMailbox)
    await tx.deleteFrom('mh_mailboxes').where('id', '=', id).execute()
  })
  return mailbox
}

export async function sweepMessages(context: Context): Promise<void> {
  await deleteInBatches(context.db, 'mh_mail_nonces', (row) => row('expires_at', '<', Date.now()))
  const { keepDays } = context.settings.inbox
  if (!keepDays) return
  const oldest = Math.round(Date.now() - keepDays * DAY_MS)
  await removeGradually(context, (row) => row('stored_at', '<', oldest).and('state', '!=', 'waiting'))
}
