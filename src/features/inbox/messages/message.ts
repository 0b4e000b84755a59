import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Sql } from '../../../platform/db/index.ts'
import { MoothallError } from '../../../platform/errors/index.ts'
import { type File, filesById } from '../../files/index.ts'
import type { Context } from '../context.ts'
import { asBuffer } from '../large/crossing.ts'
import { joinPieces } from '../large/pieces.ts'
import { runTask } from '../large/reader.ts'
import type { Message } from '../reading/index.ts'
import { dateOf, type MailState, type MessageRow } from '../tables.ts'
import { type Parsed, parsedPartOf } from './summarize.ts'

export interface MailSummary {
  id: number
  mailbox: string
  direction: 'incoming' | 'outgoing'
  /** How it came: a transport such as `imap`, or `pipe`, `smtp`, `lmtp`, a provider's name, or `host`. */
  route: string
  /** The address that it was delivered for. */
  recipient: string
  sender: string | null
  subject: string
  messageId: string | null
  /** The stored message that it answers. */
  inReplyToId: number | null
  size: number
  storedAt: Date
  readAt: Date | null
  state: MailState
  /** A code for why it is in that state. */
  reason: string | null
  detail: string | null
  /** The blocklist entry that refused it. Do not tell its sender. */
  block: { kind: string; value: string } | null
  attempts: number
  lastError: string | null
  commentId: number | null
}

export interface MailMessage extends MailSummary, Parsed {
  attachments: { file: File; contentId: string | null }[]
}

export interface MailQuery {
  id?: number | undefined
  mailbox?: string | undefined
  direction?: MailSummary['direction'] | undefined
  /** Incoming messages that are, or are not, still to be read. */
  unread?: boolean | undefined
  state?: MailState | undefined
  sender?: string | undefined
  /** The id of the message whose replies are wanted. */
  repliesTo?: number | undefined
  /** The last id of the page before. */
  before?: number | undefined
  limit?: number | undefined
}

const DEFAULT_LIMIT = 50
const MAX_LIMIT = 500
const LOADED_WITHOUT_PAUSE = 2 ** 14

export function messageNotFound(): MoothallError {
  return new MoothallError('mail_not_found', 'There is no such message.', { status: 404 })
}

function toSummary(row: MessageRow & { mailbox: string; parent_id: number | null }): MailSummary {
  const { id, mailbox, direction, route, recipient, subject, size, state, reason, detail, attempts } = row
  return {
    ...{ id, mailbox, direction, route, recipient, subject, size, state, reason, detail, attempts },
    block: JSON.parse(row.blocked_by ?? 'null'),
    sender: row.from_address,
    messageId: row.message_id,
    inReplyToId: row.parent_id,
    storedAt: new Date(row.stored_at),
    readAt: dateOf(row.read_at),
    lastError: row.last_error,
    commentId: row.comment_id,
  }
}

/** Newest first. */
export async function listSummaries(sql: Sql, query: MailQuery = {}): Promise<MailSummary[]> {
  const { id, mailbox, direction, unread, state, sender, repliesTo, before, limit = DEFAULT_LIMIT } = query
  let rows = sql
    .selectFrom('mh_mail_messages as message')
    .innerJoin('mh_mailboxes as mailbox', 'mailbox.id', 'message.mailbox_id')
    .selectAll('message')
    .select('mailbox.name as mailbox')
    // Looked up on reading, as an answer may arrive before what it answers.
    .select((outer) =>
      outer
        .selectFrom('mh_mail_messages as parent')
        .select('parent.id')
        .whereRef('parent.message_id', '=', 'message.in_reply_to')
        .whereRef('parent.message_id', 'is distinct from', 'message.message_id')
        .orderBy('parent.id')
        .limit(1)
        .as('parent_id'),
    )
    .orderBy('message.id', 'desc')
    .limit(Math.max(1, Math.min(Math.trunc(limit) || DEFAULT_LIMIT, MAX_LIMIT)))
  if (id !== undefined) rows = rows.where('message.id', '=', id)
  if (before !== undefined) rows = rows.where('message.id', '<', before)
  if (mailbox) rows = rows.where('mailbox.name', '=', mailbox)
  if (direction) rows = rows.where('direction', '=', direction)
  if (state) rows = rows.where('state', '=', state)
  if (sender) rows = rows.where('message.from_address', '=', sender.trim().toLowerCase())
  if (unread !== undefined)
    rows = rows.where('direction', '=', 'incoming').where('read_at', unread ? 'is' : 'is not', null)
  if (repliesTo !== undefined) {
    const answered = sql.selectFrom('mh_mail_messages').select('message_id').where('id', '=', repliesTo)
    rows = rows.where('in_reply_to', 'in', answered).where('message.id', '!=', repliesTo)
  }
  return (await rows.execute()).map(toSummary)
}

/** Gives undefined for a message that is too complex, or is no mail. */
export function readIfPossible(context: Context, raw: Buffer): Promise<Message | undefined> {
  return runTask(context, 'readMessage', raw).catch((error) => {
    if (error instanceof MoothallError) return undefined
    throw error
  })
}

/** A very long text is not stored twice, and is read from the raw message unless the caller has it `atHand`. */
export async function loadParsed(
  context: Context,
  id: number,
  sql = context.db.sql,
  atHand?: Message,
): Promise<Parsed> {
  const row = await sql.selectFrom('mh_mail_contents').select('parsed').where('message_id', '=', id).executeTakeFirst()
  if (!row) return parsedPartOf()
  // SQLite answers at once, so a long list of messages would be loaded without a pause.
  if (row.parsed.length > LOADED_WITHOUT_PAUSE) await nextTurn()
  const stored = JSON.parse(row.parsed) as Parsed & { isPartial?: true }
  if (!stored.isPartial) return parsedPartOf(stored)
  const message = atHand ?? (await readIfPossible(context, await rawMessage(context, id, sql)))
  return parsedPartOf({ ...message, kind: stored.kind })
}

export async function listMessages(
  context: Context,
  query: MailQuery,
  sql = context.db.sql,
  atHand?: Message,
): Promise<MailMessage[]> {
  const summaries = await listSummaries(sql, query)
  if (summaries.length === 0) return []
  const ids = summaries.map(({ id }) => id)
  const parsed = new Map<number, Parsed>()
  for (const id of ids) parsed.set(id, await loadParsed(context, id, sql, atHand))
  const attached = sql.selectFrom('mh_mail_attachments').selectAll().where('message_id', 'in', ids)
  const links = await attached.orderBy('file_id').execute()
  const fileIds = links.map((link) => link.file_id)
  const files = await filesById(context, fileIds, sql)
  return summaries.map((summary) => ({
    ...summary,
    ...parsedPartOf(parsed.get(summary.id)),
    attachments: links.flatMap((link) => {
      const file = link.message_id === summary.id && files.get(link.file_id)
      return file ? [{ file, contentId: link.content_id }] : []
    }),
  }))
}

export async function getMessage(
  context: Context,
  id: number,
  sql = context.db.sql,
  atHand?: Message,
): Promise<MailMessage> {
  const [message] = await listMessages(context, { id }, sql, atHand)
  if (!message) throw messageNotFound()
  return message
}

export async function rawMessage(context: Context, id: number, sql = context.db.sql): Promise<Buffer> {
  const row = await sql.selectFrom('mh_mail_contents').select('raw').where('message_id', '=', id).executeTakeFirst()
  if (!row) throw messageNotFound()
  return (row.raw.length === 0 && (await joinPieces(sql, id))) || asBuffer(row.raw)
}

export async function markRead({ db }: Context, id: number, read = true): Promise<void> {
  const message = db.sql.updateTable('mh_mail_messages').where('id', '=', id)
  const update = message.set((row) => ({ read_at: read ? row.fn.coalesce('read_at', row.val(Date.now())) : null }))
  if ((await update.executeTakeFirstOrThrow()).numUpdatedRows === 0n) throw messageNotFound()
}

export async function countByState({ db }: Context): Promise<Map<MailState, number>> {
  const counts = db.sql.selectFrom('mh_mail_messages').select(['state', (row) => row.fn.countAll().as('count')])
  return new Map((await counts.groupBy('state').execute()).map(({ state, count }) => [state, Number(count)]))
}
