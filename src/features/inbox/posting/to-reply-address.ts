import { MoothallError } from '../../../platform/errors/index.ts'
import { cleanLine } from '../../../platform/markup/index.ts'
import { commentsInThread, loadComment, MAX_NAME_LENGTH, postComment, readableBy } from '../../comments/index.ts'
import { peopleById } from '../../people/index.ts'
import type { Context } from '../context.ts'
import type { Letter } from './answers.ts'
import type { Destination } from './destination.ts'
import { openReplyToken } from './reply-address.ts'

type GuestDetails = { name?: string; website?: string }

function deadReplyAddress(): MoothallError {
  const message = 'This reply address no longer works. Answer on the web, or answer a newer notification.'
  return new MoothallError('reply_address_dead', message, { status: 410 })
}

/** Some clients give the address as the name, and an address is never shown. */
function nameOfSender({ row, message }: Letter): string {
  const name = cleanLine(message.from?.name ?? '') || (row.from_address ?? '')
  return cleanLine(name.replace(/@\S+/g, ''), MAX_NAME_LENGTH) || '?'
}

/** A guest keeps the name that they chose on the web, whatever their mail client calls them. */
async function guestDetails({ db }: Context, email: string, threadId: number): Promise<GuestDetails> {
  const latest = await commentsInThread(db.sql, threadId)
    .select(['author_name', 'author_website'])
    .where('author_email', '=', email)
    .where('status', '=', 'published')
    .where('author_id', 'is', null)
    .orderBy('id', 'desc')
    .executeTakeFirst()
  return latest?.author_name ? { name: latest.author_name, website: latest.author_website ?? undefined } : {}
}

/** The token decides the writer and the parent. No header does. */
export async function toReplyAddress(context: Context, letter: Letter, token: string): Promise<Destination> {
  const opened = await openReplyToken(context, token)
  if (!opened) throw deadReplyAddress()
  const { email, personId } = opened.writer
  const person = personId ? (await peopleById(context.db.sql, [personId])).get(personId) : undefined
  // An account's old address may now belong to someone else.
  if (personId && (person?.email !== email || !person.emailVerified)) throw deadReplyAddress()

  const viewer = { person, locale: context.catalogue.negotiate(person?.locale ?? undefined) }
  const { comment, thread } = (await loadComment(context, opened.commentId)) ?? {}
  if (!comment || !thread || (await readableBy(context, [thread], viewer)).size === 0) {
    const message = 'The comment that you answered is gone, or you may no longer read it.'
    throw new MoothallError('reply_parent_gone', message, { status: 404 })
  }

  const sender = letter.row.from_address
  const name = nameOfSender(letter)
  const stranger = { id: null, name, email: sender, emailVerified: false, website: null, ip: null, guestKey: null }
  const guest = person ? {} : { name, email, ...(await guestDetails(context, email, thread.id)) }
  // No confirmation is needed: the token proves its own address, and mail from any other is held.
  const place = { ...thread, rules: { ...thread.rules, confirmEmail: false } }
  return {
    viewer,
    parent: comment,
    thread,
    mismatch: sender === email ? undefined : { expected: email, author: stranger },
    post: (input, options) =>
      postComment(context, viewer, place, { ...input, ...guest, parentId: comment.id }, options),
  }
}
