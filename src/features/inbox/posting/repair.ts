import { setImmediate as nextTurn } from 'node:timers/promises'
import { MoothallError } from '../../../platform/errors/index.ts'
import { RENDERER_VERSION } from '../../../platform/markup/index.ts'
import { COMMENT_ROWS, loadComment, lockComment } from '../../comments/index.ts'
import { peopleById } from '../../people/index.ts'
import type { Context } from '../context.ts'
import { getMessage, rawMessage } from '../messages/message.ts'
import { type CommentText, readMessage } from '../reading/index.ts'
import { textToPost } from './mail-text.ts'
import { withoutTokens } from './without-tokens.ts'

const BATCH = 200
/** What mail was once stored as. A repaired comment has another markup, and so is not repaired twice. */
export const MARKDOWN = 'markdown'

export interface RepairReport {
  dryRun: boolean
  repaired: number
  /** Left alone, since a person or the host's code changed the text. */
  edited: number
  /** Left alone, since the mail cannot be read or now gives no text. */
  unreadable: number
}

export interface Repair extends CommentText {
  comment: { id: number; threadId: number; site: string }
  author?: { authorName: string; authorEmail: string | null } | undefined
}

/** Replaces one comment's text, as no edit and with no event. Tells whether it was still as it had been posted. */
export async function storeRepair(context: Context, { comment, source, markup, author }: Repair): Promise<boolean> {
  const remoteImages = context.sites.find(comment.site)?.remoteImages
  const { html } = await context.markup.render(source, { markup, remoteImages, lenient: true })
  return context.db.write(async (tx) => {
    const { comment: stored } = await lockComment(context, tx, comment.threadId, comment.id)
    if (stored.markup !== MARKDOWN || stored.editedAt) return false
    Object.assign(stored, { source, markup, html, rendererVersion: RENDERER_VERSION }, author)
    await context.comments.store.using(tx).save(stored)
    return true
  })
}

const squeezed = (text: string): string => text.toWellFormed().replace(/[\s\0\uFFFD]+/g, '')

type Result = Exclude<keyof RepairReport, 'dryRun'>

async function repairOne(context: Context, messageId: number, commentId: number, dryRun: boolean): Promise<Result> {
  const { sql } = context.db
  const { comment, thread } = (await loadComment(context, commentId)) ?? {}
  if (!comment || !thread) return 'unreadable'
  // A `comment.willPost` listener may have taken something out, which must not come back.
  const { reply } = await getMessage(context, messageId)
  if (comment.editedAt || squeezed(comment.source) !== squeezed(withoutTokens(context, reply))) return 'edited'

  const message = await readMessage(await rawMessage(context, messageId))
  const parent = comment.parentId === null ? undefined : (await loadComment(context, comment.parentId))?.comment
  const writer = comment.authorId ? (await peopleById(sql, [comment.authorId])).get(comment.authorId) : undefined
  const locale = context.catalogue.negotiate(writer?.locale ?? undefined)
  const maxLength = Math.max(thread.rules.maxLength, comment.source.length)
  const text = await textToPost(context, message, { thread, parent, maxLength, locale })
  if (!text.source || message.reaction) return 'unreadable'
  const place = { id: comment.id, threadId: comment.threadId, site: thread.site }
  return dryRun || (await storeRepair(context, { ...text, comment: place })) ? 'repaired' : 'edited'
}

/** Reads the stored mail of each comment that was taken for Markdown again, one comment to a transaction. */
export async function repairComments(context: Context, { dryRun = false } = {}): Promise<RepairReport> {
  const report = { dryRun, repaired: 0, edited: 0, unreadable: 0 }
  const damaged = context.db.sql
    .selectFrom('mh_mail_messages as message')
    .innerJoin(COMMENT_ROWS, 'comment.id', 'message.comment_id')
    .select(['message.id', 'comment.id as commentId'])
    .where('comment.markup', '=', MARKDOWN)
    .where('comment.source', '!=', '')
    .orderBy('message.id')
    .limit(BATCH)
  for (let after = 0; ; ) {
    const rows = await damaged.where('message.id', '>', after).execute()
    if (rows.length === 0) return report
    for (const { id, commentId } of rows) {
      const result = await repairOne(context, id, commentId, dryRun).catch((error): Result => {
        if (error instanceof MoothallError && error.status < 500) return 'unreadable'
        throw error
      })
      report[result]++
      after = id
      await nextTurn()
    }
  }
}
