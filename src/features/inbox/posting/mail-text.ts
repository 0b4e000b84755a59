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
  /** The writer's, and so that of the notification which they answer. */
  locale: string
  maxLength?: number
}

/** What a notification may say around the comment, in its order. */
function notificationWords(t: Translate, parent: Comment, thread: Thread): string {
  const names = { name: parent.authorName || t('comment.anonymous'), title: titleOf(thread) }
  return [
    t(parent.parentId ? 'followUp.replied' : 'followUp.wrote', names),
    `${t('followUp.button')}:`,
    `${t('mail.openPage')}:`,
    `${t('followUp.canReply')} ${t('followUp.note')}`,
    `${t('followUp.mute')}:`,
  ].join('\n\n')
}

/** What a mail that came to one of our addresses posts. */
export async function textToPost(context: Context, message: Message, place: Place): Promise<CommentText> {
  const { thread, parent, maxLength = thread.rules.maxLength } = place
  const t = context.catalogue.translator(place.locale)
  const comments = await answeredTexts(context.db.sql, parent)
  const answered = parent ? [...comments, notificationWords(t, parent, thread)] : []
  const options = { answered, maxLength, forwardedLabel: t('mailText.forwarded') }
  const { source, markup } = await runTask(context, 'textOfComment', mailTextOf(message), options)
  return { source: withoutTokens(context, source), markup }
}
