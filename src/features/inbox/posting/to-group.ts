import { MoothallError } from '../../../platform/errors/index.ts'
import { cleanLine } from '../../../platform/markup/index.ts'
import { refuseIfBanned } from '../../../platform/viewer/index.ts'
import { type CommentEvent, commentsFrom, loadComment, MAX_TITLE_LENGTH, postComment } from '../../comments/index.ts'
import type { Group } from '../../forum/index.ts'
import { commentOfMessageId } from '../../notifications/index.ts'
import { personByEmail } from '../../people/index.ts'
import type { Context, Forum } from '../context.ts'
import { getMailbox } from '../mailboxes/mailboxes.ts'
import { storedId } from '../messages/store.ts'
import { hasDmarcPass, type Message } from '../reading/index.ts'
import type { Letter } from './answers.ts'
import type { Destination } from './destination.ts'

const MAX_REFERENCES = 20

async function isProved(context: Context, { row, message }: Letter): Promise<boolean> {
  if (row.confirmed_at !== null) return true
  // Mail through the listener has passed no receiver of the mailbox that it is filed in.
  const key =
    row.route === 'smtp' || row.route === 'lmtp' ? row.route : (await getMailbox(context, row.mailbox_id)).name
  const { trustedReceivers } = context.settings.inbox
  return Object.hasOwn(trustedReceivers, key) && hasDmarcPass(message, trustedReceivers[key] ?? [])
}

async function commentsKnownAs({ db }: Context, messageId: string): Promise<number[]> {
  const notified = commentOfMessageId(messageId)
  if (notified) return [notified]
  const posted = commentsFrom(db.sql, `mail:${storedId(messageId)}`).select('id')
  return (await posted.orderBy('id').execute()).map(({ id }) => id)
}

/** The nearest comment of this group that the mail answers: one that was notified, mailed in or imported. */
async function parentIn(context: Context, group: Group, message: Message): Promise<CommentEvent | undefined> {
  // A reaction is to one mail, and never to its ancestor.
  const references = message.reaction ? [] : message.references.slice(-MAX_REFERENCES).reverse()
  for (const messageId of [message.inReplyTo, ...references]) {
    for (const id of messageId ? await commentsKnownAs(context, messageId) : []) {
      const found = await loadComment(context, id)
      if (found?.comment.status !== 'published') continue
      if (context.inbox.forum?.discussionOf(found.thread)?.group.id === group.id) return found
    }
  }
  return undefined
}

export async function toGroup(context: Context, letter: Letter, forum: Forum, group: Group): Promise<Destination> {
  const { row, message } = letter
  const { sql } = context.db
  const person = row.from_address ? await personByEmail(sql, row.from_address) : undefined
  if (!person || !(await forum.isMember(sql, group, person.id))) {
    const text = 'Only members can write to this group. Join it on the web, and write from the address of your account.'
    throw new MoothallError('mail_not_from_member', text, { status: 403 })
  }
  const viewer = { person, locale: context.catalogue.negotiate(person.locale ?? undefined) }
  refuseIfBanned(viewer)
  const parent = await parentIn(context, group, message)
  const title =
    cleanLine(row.subject, MAX_TITLE_LENGTH) || context.catalogue.translator(viewer.locale)('inbox.noSubject')
  return {
    viewer,
    parent: parent?.comment,
    thread: parent?.thread ?? forum.unsavedThread(context, group),
    confirmFor: (await isProved(context, letter)) ? undefined : group.name,
    post: (input, options) =>
      parent
        ? postComment(context, viewer, parent.thread, { ...input, parentId: parent.comment.id }, options)
        : forum.startDiscussion(context, viewer, group, { ...input, title }, options),
  }
}
