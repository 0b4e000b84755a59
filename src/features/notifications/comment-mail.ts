import { type Envelope, type Mail, oneClickUnsubscribe } from '../../platform/mailer/index.ts'
import { escapeHtml, portableHtml, readableText } from '../../platform/markup/index.ts'
import { specific } from '../../platform/templates/index.ts'
import { ancestorIds, type Comment, type CommentEvent, permalink, titleOf } from '../comments/index.ts'
import type { Context } from './context.ts'

const MAX_ANCESTORS_NAMED = 10

interface Notification extends CommentEvent {
  to: string
  locale: string
  personId?: string | null
  subject?: string
  /** Why this person gets the mail. */
  note: string
  unsubscribe: { href: string; label: string }
  links?: { href: string; label: string }[]
  /** Shown as the sender, beside our own address. */
  fromName?: string
  headers?: Record<string, string>
}

/** Each recipient gets an id that others cannot guess, because a bounce that names it is trusted. */
export function commentMessageId(context: Context, commentId: number, to: string): string {
  return context.mailer.messageId(`c${commentId}.${context.tokens.digest('message-id', [commentId, to])}`)
}

export function commentOfMessageId(messageId: string): number | undefined {
  const id = /^<?c(\d{1,15})\.[\w-]+@/.exec(messageId)?.[1]
  return id ? Number(id) : undefined
}

async function quoteOf(context: Context, comment: Comment, locale: string): Promise<{ html: string; text: string }> {
  const html = portableHtml(comment.html)
  const text = readableText(comment)
  const files = (await context.comments.attachedFiles([comment.id])).get(comment.id)
  if (!files) return { html, text }
  const names = files.map(({ name }) => name).join(', ')
  const attached = context.catalogue.translator(locale)('attachments.named', { names })
  return { html: `${html}<p>${escapeHtml(attached)}</p>`, text: `${text}\n\n${attached}`.trimStart() }
}

/** The mail that tells one person of one comment. Its headers make mail clients nest it as the web does. */
export async function commentMail(context: Context, notification: Notification): Promise<Mail> {
  const { comment, thread, to, locale, personId, note, unsubscribe } = notification
  const t = context.catalogue.translator(locale)
  const title = titleOf(thread)
  const ancestors = ancestorIds(comment.path).slice(-MAX_ANCESTORS_NAMED)
  // No mail has this id. It only gathers the thread's top-level comments.
  const threadMessageId = context.mailer.messageId(`t${thread.id}`)
  const references = [threadMessageId, ...ancestors.map((id) => commentMessageId(context, id, to))]
  const envelope: Envelope = {
    to,
    from: notification.fromName && context.mailer.fromAs(notification.fromName),
    subject: notification.subject ?? t('followUp.subject', { title }),
    messageId: commentMessageId(context, comment.id, to),
    inReplyTo: references.at(-1),
    references,
    headers: { ...oneClickUnsubscribe(unsubscribe.href), ...notification.headers },
  }
  for (const amend of context.notifications.envelopes)
    await amend(envelope, { comment, thread, personId: personId ?? undefined })

  const name = comment.authorName || t('comment.anonymous')
  const data = {
    thread,
    text: t(comment.parentId ? 'followUp.replied' : 'followUp.wrote', { name, title }),
    quote: await quoteOf(context, comment, locale),
    button: { href: permalink(context, comment.id), label: t('followUp.button') },
    links: notification.links ?? (thread.url ? [{ href: thread.url, label: t('mail.openPage') }] : []),
    note: envelope.replyTo ? `${t('followUp.canReply')} ${note}` : note,
    unsubscribe,
  }
  return context.mailer.compose(specific('mail', 'follow-up', thread.type), data, { ...envelope, locale })
}
