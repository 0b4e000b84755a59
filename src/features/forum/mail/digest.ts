import { whereIn } from '../../../platform/db/index.ts'
import { oneClickUnsubscribe } from '../../../platform/mailer/index.ts'
import { portableHtml, readableText } from '../../../platform/markup/index.ts'
import { DAY_MS } from '../../../platform/time.ts'
import { commentRows, DeletedWriters, idsThatFit, permalink } from '../../comments/index.ts'
import type { Context } from '../context.ts'
import { discussionsById, discussionUrl } from '../discussions/discussion.ts'
import { subjectOf } from './subject.ts'
import { unsubscribeLink } from './unsubscribe.ts'
import { type Wish, wishesOf } from './wishes.ts'

export interface Digest {
  personId: string
  commentIds: number[]
  at: number
}

const PEOPLE_AT_ONCE = 100
/** Past this many, or the bytes of a page, a digest only counts a discussion's comments and links to it. */
const MAX_QUOTED = 100

export function nextDigestAt({ settings }: Context, after: number): number {
  const offset = (settings.forum.digestHour * DAY_MS) / 24
  return (Math.floor((after - offset) / DAY_MS) + 1) * DAY_MS + offset
}

/** Turns what is due into one job for each person. Only the process that deletes the items queues them. */
export async function queueDigests(context: Context): Promise<void> {
  const { db, jobs } = context
  const at = Date.now()
  const waiting = db.sql.selectFrom('mh_digest_items').select('person_id').distinct().where('due_at', '<=', at)
  for (const people = (await waiting.execute()).map((row) => row.person_id); people.length > 0; ) {
    const some = people.splice(-PEOPLE_AT_ONCE)
    await db.write(async (tx) => {
      await db.lock(tx, 'digests')
      const due = tx.deleteFrom('mh_digest_items').where('person_id', 'in', some).where('due_at', '<=', at)
      const digests = new Map<string, Digest>()
      for (const { person_id: personId, comment_id } of await due.returningAll().execute()) {
        const digest = digests.get(personId) ?? { personId, commentIds: [], at }
        digests.set(personId, digest)
        digest.commentIds.push(comment_id)
      }
      await jobs.enqueue(tx, 'forum.digest', ...digests.values())
    })
  }
}

async function stillPublished({ db }: Context, commentIds: number[]) {
  const deleted = await DeletedWriters.read(db.sql)
  const comments = await commentRows(db.sql)
    .innerJoin('mh_discussions as discussion', 'discussion.thread_id', 'comment.thread_id')
    .select(['comment.id', 'discussion.id as discussionId', 'status', 'author_id', 'author_email'])
    .where(whereIn('comment.id', commentIds))
    .orderBy('comment.id')
    .execute()
  return deleted.hideInRows(comments).filter(({ status }) => status === 'published')
}

async function quotesOf(context: Context, ids: number[]): Promise<Map<number, object>> {
  const rows = commentRows(context.db.sql).select(['id', 'author_name', 'html', 'markup', 'source'])
  const files = await context.comments.attachedFiles(ids)
  const quotes = new Map<number, object>()
  for (const row of await rows.where(whereIn('id', ids)).execute()) {
    quotes.set(row.id, {
      url: permalink(context, row.id),
      author: row.author_name,
      html: portableHtml(row.html),
      text: readableText(row),
      attachments: files.get(row.id) ?? [],
    })
  }
  return quotes
}

/** Leaves out whatever was removed, ignored or closed to the person during the day. */
export async function sendDigest(context: Context, { personId, commentIds, at }: Digest): Promise<void> {
  const { sql } = context.db
  const comments = await stillPublished(context, commentIds)
  const wanted = []
  let recipient: Wish['person'] | undefined
  for (const discussion of await discussionsById(sql, [...new Set(comments.map((each) => each.discussionId))])) {
    const [wish] = await wishesOf(context, sql, discussion, { commentId: 0, at }, [personId])
    if (!wish) continue
    recipient = wish.person
    const own = comments.filter(({ discussionId }) => discussionId === discussion.id)
    wanted.push({ discussion, ids: own.map(({ id }) => id) })
  }
  if (!recipient) return

  const all = wanted.flatMap(({ ids }) => ids)
  const count = all.length
  const quotes = await quotesOf(context, await idsThatFit(sql, all.slice(0, MAX_QUOTED)))
  const sections = wanted.map(({ discussion, ids }) => {
    const quoted = ids.flatMap((id) => quotes.get(id) ?? [])
    return { discussion, url: discussionUrl(context, discussion), comments: quoted, more: ids.length - quoted.length }
  })
  const locale = context.catalogue.negotiate(recipient.locale ?? undefined)
  const unsubscribe = unsubscribeLink(context, recipient, 'digest')
  const { mailer } = context
  const envelope = {
    to: recipient.email,
    locale,
    subject: subjectOf(context, 'digest', locale, { count }),
    messageId: mailer.messageId(`d${context.tokens.digest('digest', [personId, at])}`),
    headers: { ...oneClickUnsubscribe(unsubscribe), 'List-Id': mailer.messageId('digest.daily').replace('@', '.') },
  }
  await mailer.deliver(await mailer.compose('forum/mail/digest', { sections, count, unsubscribe }, envelope))
}
