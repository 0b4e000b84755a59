import type { Translate } from '../../../platform/i18n/index.ts'
import { type Comment, type Thread, titleOf } from '../../comments/index.ts'
import type { Context } from '../context.ts'
import { runTask } from '../large/reader.ts'
import { type CommentText, type Message, mailTextOf } from '../reading/index.ts'
import { answeredTexts } from './answered.ts'
import { withoutTokens } from './without-tokens.ts'

interface Place {
  thread: Thread
  parent: Comment | undefined
  /** The writer's. */
  locale: string
  maxLength?: number
}

const FORUM_REASONS = ['discussion', 'group', 'mention', 'reply']

/** What a notification may say around the comment, in its order. */
function notificationWords(context: Context, t: Translate, parent: Comment, thread: Thread): string {
  const group = context.inbox.forum?.discussionOf(thread)?.group.name
  const { contact } = context.settings.mail
  const names = { name: parent.authorName || t('comment.anonymous'), title: titleOf(thread), group: group ?? '' }
  const notes = group ? FORUM_REASONS.map((reason) => `forum.mail.because.${reason}`) : ['followUp.note']
  const links = group ? ['forum.mail.ignore', 'forum.mail.leave'] : ['mail.openPage', 'followUp.mute']
  return [
    t(parent.parentId ? 'followUp.replied' : 'followUp.wrote', names),
    ...['followUp.button', ...links].map((key) => `${t(key, names)}:`),
    ...notes.map((key) => `${t('followUp.canReply')} ${t(key, names)}`),
    contact ? t('mail.contact', { contact }) : '',
  ].join('\n\n')
}

/** What a mail that came to one of our addresses posts. */
export async function textToPost(context: Context, message: Message, place: Place): Promise<CommentText> {
  const { thread, parent, maxLength = thread.rules.maxLength } = place
  const t = context.catalogue.translator(place.locale)
  const comments = await answeredTexts(context.db.sql, parent)
  const { catalogue } = context
  // The notification may have been sent in another language than the one that the writer has now.
  const ours =
    parent && catalogue.locales.map((each) => notificationWords(context, catalogue.translator(each), parent, thread))
  const answered = ours ? [...comments, ...ours] : []
  const options = { answered, maxLength, forwardedLabel: t('mailText.forwarded') }
  const { source, markup } = await runTask(context, 'textOfComment', mailTextOf(message), options)
  return { source: withoutTokens(context, source), markup }
}
