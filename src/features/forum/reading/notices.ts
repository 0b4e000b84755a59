import { type Tx, unindexedNumber, whereIn } from '../../../platform/db/index.ts'
import { excerpt } from '../../../platform/markup/index.ts'
import type { Person, Viewer } from '../../../platform/viewer/index.ts'
import {
  authorIdOf,
  COMMENT_ROWS,
  type Comment,
  DeletedWriters,
  type Face,
  facesFor,
  htmlStart,
  isPublished,
  permalink,
} from '../../comments/index.ts'
import { peopleByHandle, peopleById } from '../../people/index.ts'
import type { Context } from '../context.ts'
import type { Discussion } from '../discussions/discussion.ts'
import { permissionsFor, readableGroupIds, roleIn } from '../groups/access.ts'
import type { NoticeKind } from '../tables.ts'
import { mentionedHandles } from './mentions.ts'
import { notIgnoredBy } from './unread-sql.ts'

const PAGE_SIZE = 30
const MAX_COUNTED = 99
/** A quotation below a line such as "Ada wrote:". */
const NAMED_QUOTATION = /[:：]<\/p>\s*<blockquote>/

/** A reply to someone, or a mention of them. */
export interface Notice {
  commentId: number
  url: string
  kind: NoticeKind
  unread: boolean
  author: Face
  excerpt: string
  createdAt: Date
  discussion: { id: number; title: string }
}

/**
 * A top-level comment answers whoever started the discussion. In a flat group every comment is top-level, and Reply
 * and Quote name the writer whom they answer, so there it must name nobody.
 */
async function personAnswered(tx: Tx, comment: Comment, discussion: Discussion, mentions: boolean) {
  const flattened = tx.selectFrom('mh_flattened_replies').select('answered_id').where('comment_id', '=', comment.id)
  const answeredId = (await flattened.executeTakeFirst())?.answered_id ?? comment.parentId
  if (answeredId) return authorIdOf(tx, answeredId)
  const namesSomeone = mentions || NAMED_QUOTATION.test(comment.html)
  return discussion.group.nested || !namesSomeone ? discussion.authorId : null
}

/** Each person has one notice of a comment at most, however often it is edited. Gives the ids of those newly told. */
export async function addNotices(
  context: Context,
  tx: Tx,
  comment: Comment,
  discussion: Discussion,
  { byEdit = false } = {},
): Promise<string[]> {
  const mentioned = await peopleByHandle(tx, mentionedHandles(comment.html))
  const answeredId = byEdit ? null : await personAnswered(tx, comment, discussion, mentioned.length > 0)
  const answered = await peopleById(tx, answeredId && answeredId !== comment.authorId ? [answeredId] : [])
  const { group } = discussion
  const notices = []
  for (const person of [...mentioned, ...answered.values()]) {
    const role = group.private ? await roleIn(tx, group, person.id) : null
    if (person.id === comment.authorId || !permissionsFor(context, { person, locale: '' }, group, role).canRead)
      continue
    const kind: NoticeKind = mentioned.some(({ id }) => id === person.id) ? 'mention' : 'reply'
    notices.push({ comment_id: comment.id, person_id: person.id, kind, unread: true, by_edit: byEdit })
  }
  if (notices.length === 0) return []
  const adding = tx.insertInto('mh_notices').values(notices).returning('person_id')
  return (await adding.onConflict((conflict) => conflict.doNothing()).execute()).map((row) => row.person_id)
}

function noticesFor(context: Context, viewer: Viewer) {
  return context.db.sql
    .selectFrom('mh_notices')
    .innerJoin(COMMENT_ROWS, 'comment.id', 'comment_id')
    .innerJoin('mh_discussions as discussion', 'discussion.thread_id', 'comment.thread_id')
    .where('person_id', '=', viewer.person?.id ?? '')
    .where(isPublished)
    .where(unindexedNumber('group_id'), 'in', readableGroupIds(context, viewer))
    .where(notIgnoredBy(viewer.person?.id ?? ''))
}

export async function countUnreadNotices(context: Context, viewer: Viewer): Promise<number> {
  const unread = noticesFor(context, viewer).where('unread', '=', true)
  return (await unread.select('comment_id').limit(MAX_COUNTED).execute()).length
}

/** Newest first. `cursor` is the `next` of the page before. */
export async function listNotices(
  context: Context,
  viewer: Viewer,
  { all = false, cursor }: { all?: boolean; cursor?: number } = {},
): Promise<{ notices: Notice[]; next: number | null }> {
  let query = noticesFor(context, viewer).innerJoin('mh_threads as thread', 'thread.id', 'comment.thread_id')
  if (!all) query = query.where('unread', '=', true)
  if (cursor) query = query.where('comment_id', '<', cursor)
  const deleted = await DeletedWriters.read(context.db.sql)
  const rows = await query
    .where(deleted.notErased('author_id'))
    .select(['comment_id', 'kind', 'unread', htmlStart.as('html'), 'comment.created_at', 'discussion.id', 'title'])
    .select(['author_id', 'author_name', 'author_email'])
    .orderBy('comment_id', 'desc')
    .limit(PAGE_SIZE + 1)
    .execute()
  const shown = deleted.hideInRows(rows.slice(0, PAGE_SIZE))
  const faceOf = await facesFor(context, context.db.sql, shown)
  const notices = shown.map((row) => ({
    commentId: row.comment_id,
    url: permalink(context, row.comment_id),
    kind: row.kind,
    unread: row.unread,
    author: faceOf(row),
    excerpt: excerpt(row.html.replace(/<blockquote>.*?<\/blockquote>/gs, ''), 200),
    createdAt: new Date(row.created_at),
    discussion: { id: row.id, title: row.title ?? '' },
  }))
  return { notices, next: rows.length > PAGE_SIZE ? (rows[PAGE_SIZE - 1]?.comment_id ?? null) : null }
}

/** All of them, those up to one comment, or those of some comments. */
type WhichNotices = { upTo?: number; commentIds?: number[] }

/** If none is unread, it writes nothing. */
export async function markNoticesRead({ db }: Context, person: Person, which: WhichNotices = {}): Promise<void> {
  let unread = db.sql.selectFrom('mh_notices').where('person_id', '=', person.id).where('unread', '=', true)
  if (which.upTo) unread = unread.where('comment_id', '<=', which.upTo)
  if (which.commentIds) unread = unread.where(whereIn('comment_id', which.commentIds))
  if (!(await unread.select('comment_id').limit(1).executeTakeFirst())) return
  const own = db.sql.updateTable('mh_notices').where('person_id', '=', person.id)
  await own.set({ unread: false }).where('comment_id', 'in', unread.select('comment_id')).execute()
}
