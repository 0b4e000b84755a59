import type { Tx } from '../../platform/db/index.ts'
import { mailboxOf } from '../../platform/mailer/index.ts'
import { specific } from '../../platform/templates/index.ts'
import { type DraftEvent, loadComment, titleOf } from '../comments/index.ts'
import { personById } from '../people/index.ts'
import type { Context, MailJob } from './context.ts'
import { followerOf, setFollowing } from './followers.ts'
import { linkFor } from './links.ts'

/** Makes the writer a follower if they want to be, or asks them first where their address is unconfirmed. */
export async function followForWriter(context: Context, tx: Tx, { comment, thread, draft }: DraftEvent): Promise<void> {
  const { id: personId, email, emailVerified } = draft.author
  if (!email || draft.status === 'spam' || context.comments.targetTypes.get(thread.type)?.notifiesItself) return
  const recipient = { email, personId, locale: draft.locale }
  if (emailVerified) {
    const wanted = draft.followUp || (await personById(tx, personId))?.notify.threads
    if (wanted) await setFollowing(tx, thread, recipient, { muted: false, asked: draft.followUp })
  } else if (draft.followUp && (await followerOf(tx, thread.id, email))?.muted !== false) {
    await context.jobs.enqueue(tx, 'followUp.invite', { ...recipient, commentId: comment.id })
  }
}

export async function invite(context: Context, { commentId, ...recipient }: MailJob): Promise<void> {
  const found = await loadComment(context, commentId)
  // Past the limit it is dropped: nobody has shown that this address wants to hear from us.
  if (!found || (await context.limits.wait('mail', mailboxOf(recipient.email))) > 0) return
  const { comment, thread } = found
  const t = context.catalogue.translator(recipient.locale)
  const title = titleOf(thread)
  const button = { href: linkFor(context, 'follow', comment, recipient), label: t('follow.button') }
  const data = { thread, text: t('follow.mail.text', { title }), button, note: t('follow.mail.note') }
  const envelope = { to: recipient.email, locale: recipient.locale, subject: t('follow.mail.subject', { title }) }
  const mail = await context.mailer.compose(specific('mail', 'follow', thread.type), data, envelope)
  await context.db.write((tx) => context.mailer.queueUrgent(tx, mail))
}
