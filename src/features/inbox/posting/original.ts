import type { Caller } from '../../../http/index.ts'
import { mailboxOf } from '../../../platform/mailer/index.ts'
import { DAY_MS } from '../../../platform/time.ts'
import { type CommentView, canModerateThread, findComment } from '../../comments/index.ts'
import type { Context } from '../context.ts'
import { getMessage, type MailMessage, messageNotFound } from '../messages/message.ts'
import { shortened } from '../messages/shortened.ts'
import { takesCommentsByMail } from '../settings.ts'
import type { MessageRow } from '../tables.ts'
import { withoutTokens } from './without-tokens.ts'

const PURPOSE = 'mail-original'
const RESEND_MS = 3_600_000

async function rowOf({ db }: Context, commentId: number): Promise<MessageRow> {
  const rows = db.sql.selectFrom('mh_mail_messages').selectAll().where('comment_id', '=', commentId)
  const row = await rows.orderBy('id').executeTakeFirst()
  if (!row) throw messageNotFound()
  return row
}

type Original = Pick<MailMessage, 'reply' | 'trimmed'>

async function textOf(context: Context, id: number): Promise<Original> {
  const { reply, trimmed } = shortened(await getMessage(context, id))
  return {
    reply: withoutTokens(context, reply),
    trimmed: trimmed.map((part) => ({ ...part, text: withoutTokens(context, part.text) })),
  }
}

/** The mail behind a comment, for its writer and moderators. Gives undefined to any other reader of the comment. */
export async function originalOf(caller: Caller<Context>, commentId: number, key = ''): Promise<Original | undefined> {
  const { context, viewer } = caller
  const { id } = await rowOf(context, commentId)
  const opened = context.tokens.verify<number>(PURPOSE, key)
  if (opened?.payload === id && !opened.expired) return textOf(context, id)
  const { comment, thread } = await findComment(context, commentId, viewer)
  const isWriter = viewer.person !== undefined && comment.authorId === viewer.person.id
  return isWriter || (await canModerateThread(context, thread, viewer)) ? textOf(context, id) : undefined
}

/** A guest who wrote by mail is known only by their address, so the link is mailed there. */
export async function sendOriginalLink({ context, viewer }: Caller<Context>, commentId: number): Promise<void> {
  const { id, from_address: to } = await rowOf(context, commentId)
  await findComment(context, commentId, viewer)
  await context.limits.spend('mail', viewer.ip)
  if (!to || (await context.limits.wait('mail', mailboxOf(to)))) return
  const t = context.catalogue.translator(viewer.locale)
  const href = `${context.url}/mail/comments/${commentId}?key=${context.tokens.sign(PURPOSE, id, DAY_MS)}`
  const notice = { text: t('inbox.original.mail'), button: { href, label: t('inbox.original.open') } }
  const envelope = { to, subject: t('inbox.original.title'), locale: viewer.locale }
  const mail = await context.mailer.compose('mail/notice', notice, envelope)
  await context.db.write(async (tx) => {
    const message = tx.updateTable('mh_mail_messages').set({ link_sent_at: Date.now() }).where('id', '=', id)
    const due = message.where((row) => row('link_sent_at', 'is', null).or('link_sent_at', '<', Date.now() - RESEND_MS))
    if (await due.returning('id').executeTakeFirst()) await context.mailer.queue(tx, mail)
  })
}

export async function markPostedByMail(context: Context, views: CommentView[]): Promise<void> {
  if (views.length === 0 || !takesCommentsByMail(context)) return
  const { db } = context
  const ids = views.map(({ id }) => id)
  const rows = await db.sql.selectFrom('mh_mail_messages').select('comment_id').where('comment_id', 'in', ids).execute()
  const byMail = new Set(rows.map((row) => row.comment_id))
  for (const view of views) if (byMail.has(view.id) && view.status !== 'removed') view.byMail = true
}
