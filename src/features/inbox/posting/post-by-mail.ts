import { MoothallError } from '../../../platform/errors/index.ts'
import { Postpone } from '../../../platform/jobs/index.ts'
import { type Comment, commentsFrom, isMarkOfMail, marksOf } from '../../comments/index.ts'
import { fillingOf } from '../addresses.ts'
import type { Context } from '../context.ts'
import { type Outcome, settle } from '../messages/outcome.ts'
import type { Message } from '../reading/index.ts'
import { REPLY_TOKEN_LENGTH } from '../settings.ts'
import type { MessageRow } from '../tables.ts'
import { askToConfirm, type Letter, prepareFilesNotice, refuse } from './answers.ts'
import type { Destination } from './destination.ts'
import { uploadFiles } from './files.ts'
import { groupOfAddress } from './group-address.ts'
import { textToPost } from './mail-text.ts'
import { react, UNCOUNTED } from './react.ts'
import { toGroup } from './to-group.ts'
import { toReplyAddress } from './to-reply-address.ts'

/** Mail comes in batches, so a writer who is past the rate limit waits a while before being refused. */
const LONGEST_WAIT_MS = 3_600_000

const DUPLICATE: Outcome = { state: 'ignored', reason: 'duplicate' }

function outcomeOf({ id, status }: Comment, { mismatch }: Destination, refused: string[]): Outcome {
  const without = refused.length > 0 && { reason: 'files_refused', detail: refused.join(', ') }
  if (status === 'published') return { state: 'posted', commentId: id, ...without }
  const reason = status === 'spam' ? 'spam' : mismatch ? 'sender_mismatch' : 'moderation'
  return { state: 'held', reason, detail: mismatch?.expected, commentId: id }
}

/** The key that list imports use too, unless the sender's program gives every mail the same Message-ID. */
async function originKeyOf({ db }: Context, { message_id, fingerprint }: MessageRow): Promise<string> {
  const others = db.sql.selectFrom('mh_mail_messages').select('id').where('fingerprint', '!=', fingerprint)
  const posted = others.where('comment_id', 'is not', null)
  const reused = await posted.where('message_id', '=', message_id).executeTakeFirst()
  return `mail:${message_id && !reused ? message_id : fingerprint}`
}

/** "Reply to all" sends one mail both to a reply address and to the group. */
async function isPostedIn(context: Context, row: MessageRow, threadId: number): Promise<boolean> {
  const comments = commentsFrom(context.db.sql, await originKeyOf(context, row)).select('id')
  return (await comments.where('thread_id', '=', threadId).executeTakeFirst()) !== undefined
}

/** A mail whose comment was erased may have been imported, or its copy for another recipient may still be here. */
async function wasErased({ db }: Context, { row, message }: Letter): Promise<boolean> {
  if ((await marksOf(db.sql, `mail:${row.fingerprint}`)).length > 0) return true
  const marks = row.message_id ? await marksOf(db.sql, `mail:${row.message_id}`) : []
  return marks.some((mark) => isMarkOfMail(mark, message.date?.getTime()))
}

async function post(context: Context, letter: Letter, destination: Destination): Promise<void> {
  const { row, message } = letter
  const { mismatch, viewer } = destination
  const { tokens: attachments, refused } = await uploadFiles(context, message, destination)
  const tell = refused.length > 0 ? await prepareFilesNotice(context, letter, viewer.locale, refused) : undefined
  const { source: body, markup } = await textToPost(context, message, { ...destination, locale: viewer.locale })
  const input = { body, attachments }
  const { repeat } = await destination.post(input, {
    via: 'mail',
    markup,
    emailVerified: true,
    clampDepth: true,
    originKey: await originKeyOf(context, row),
    // An answer to a forwarded notification is held for a moderator, under its real sender's name.
    author: mismatch?.author,
    hold: mismatch && `mailSender:${mismatch.expected}`,
    async within(tx, comment) {
      await settle(tx, row.id, outcomeOf(comment, destination, refused))
      await tell?.(tx)
    },
  })
  if (repeat) await context.db.write((tx) => settle(tx, row.id, DUPLICATE))
}

export async function postByMail(context: Context, row: MessageRow, message: Message): Promise<void> {
  const letter = { row, message }
  const { forum } = context.inbox
  const group = await groupOfAddress(context, row.recipient)
  const token = fillingOf(context.settings.inbox.replyAddress, row.recipient)
  const end = (outcome: Outcome): Promise<void> => context.db.write((tx) => settle(tx, row.id, outcome))
  if ((group || token) && (await wasErased(context, letter))) return end({ state: 'ignored', reason: 'erased' })
  let destination: Destination | undefined
  try {
    if (forum && group) destination = await toGroup(context, letter, forum, group)
    else if (token) destination = await toReplyAddress(context, letter, token)
    else return await end({ state: 'stored', reason: 'no_route' })

    const { confirmFor, parent, viewer } = destination
    if (message.reaction) await end(await react(context, message.reaction, destination))
    else if (!confirmFor) await post(context, letter, destination)
    else if (parent && (await isPostedIn(context, row, parent.threadId))) await end(DUPLICATE)
    else await askToConfirm(context, letter, confirmFor, viewer.locale)
  } catch (error) {
    if (!(error instanceof MoothallError) || error.status >= 500) throw error
    if (error.retryAfterSeconds && Date.now() - (row.confirmed_at ?? row.stored_at) < LONGEST_WAIT_MS) {
      throw new Postpone(error.retryAfterSeconds * 1000)
    }
    if (message.reaction) return end(UNCOUNTED)
    // Spam to a made-up address has a forged sender, and a stranger is told nothing of someone else's rights.
    const madeUp = !group && token?.length !== REPLY_TOKEN_LENGTH
    const silent = madeUp || (destination?.mismatch && error.status !== 400)
    const locale = destination?.viewer.locale ?? context.catalogue.negotiate()
    await refuse(context, letter, error, silent ? undefined : locale)
  }
}
