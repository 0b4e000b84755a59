import { type Selectable, sql } from 'kysely'
import type { Tables, Tx } from '../../../platform/db/index.ts'
import {
  type Comment,
  commentRows,
  commentsById,
  commentsInThread,
  expirePages,
  isPublished,
  lockThreads,
  writerOf,
} from '../../comments/index.ts'
import type { Context } from '../context.ts'
import { countInGroup } from './store.ts'

const RECENT_WRITERS = 5
const THREADS_AT_ONCE = 200
const COMMENTS_AT_ONCE = 1000
const WRITER = ['author_id', 'author_email', 'author_name'] as const

type Row = Selectable<Tables['mh_discussions']>

/** Counts a comment that has just been stored, at a cost that does not grow with the discussion. */
export async function countComment(tx: Tx, comment: Comment): Promise<void> {
  const { id, threadId, authorId } = comment
  const row = await tx.selectFrom('mh_discussions').selectAll().where('thread_id', '=', threadId).executeTakeFirst()
  if (!row) return
  const own = tx.updateTable('mh_discussions').where('id', '=', row.id)
  if (row.opening_comment_id === null) await own.set({ opening_comment_id: id }).execute()
  if (comment.status !== 'published') return

  const recent: number[] = JSON.parse(row.recent_comment_ids)
  const writers = commentsById(tx, [id, ...recent]).select(['id', 'author_id'])
  const replaced = new Set((await writers.execute()).flatMap((each) => (each.author_id === authorId ? each.id : [])))
  const latest = [id, ...recent.filter((each) => !replaced.has(each))].slice(0, RECENT_WRITERS)
  const byWriter = commentsInThread(tx, threadId).select('id').where('author_id', '=', authorId)
  const earlier = await byWriter.where(isPublished).where('id', '!=', id).limit(1).executeTakeFirst()
  const figures = {
    recent_comment_ids: JSON.stringify(latest),
    participant_count: row.participant_count + Number(!earlier),
    active_at: comment.createdAt.getTime(),
  }
  await own.set(figures).execute()
  if (row.active_at === null) await countInGroup(tx, row.group_id, 1)
}

function countedComments(tx: Tx) {
  return commentRows(tx)
    .leftJoin('mh_approvals', 'comment_id', 'id')
    .select(['id', 'thread_id', 'depth', 'status', 'created_at', 'published_version', ...WRITER])
    .select(({ fn }) => fn.coalesce('approved_at', 'created_at').as('published_at'))
}

type Counted = Awaited<ReturnType<ReturnType<typeof countedComments>['execute']>>[number]
type Written = { id: number; created_at: number; published_at: number; writer: string }

/** Who wrote the published comments that have been read so far, and the latest comment of each of the last few. */
interface Tally {
  writers: string[]
  recent: Written[]
}

/** `after` is the version and the id of the last comment read. */
export type Recount = Tally & { after?: [number, number] }

const NOBODY: Tally = { writers: [], recent: [] }

function tally({ writers, recent }: Tally, comments: Counted[]): Tally {
  const published = comments.filter(({ status }) => status === 'published')
  const written = [...recent, ...published.map((each) => ({ ...each, writer: writerOf(each) }))]
  written.sort((a, b) => b.published_at - a.published_at || b.created_at - a.created_at || b.id - a.id)
  const latest = new Map<string, Written>()
  for (const { id, created_at, published_at, writer } of written)
    if (!latest.has(writer)) latest.set(writer, { id, created_at, published_at, writer })
  return {
    writers: [...new Set([...writers, ...latest.keys()])],
    recent: [...latest.values()].slice(0, RECENT_WRITERS),
  }
}

type Opening = { id: number; created_at: number } | undefined

/** Gives the change in its group's count of listed discussions. */
async function saveFigures(tx: Tx, row: Row, { writers, recent }: Tally, opening: Opening): Promise<number> {
  const figures = {
    // Setting it, even to the same value, would make search index the comment again.
    opening_comment_id: opening?.id === row.opening_comment_id ? undefined : (opening?.id ?? null),
    recent_comment_ids: JSON.stringify(recent.map(({ id }) => id)),
    participant_count: writers.length,
    // A mail that is dated in the future must not stay at the top for ever.
    active_at: recent[0] ? Math.min(recent[0].published_at, Date.now()) : null,
    created_at: opening?.created_at,
  }
  await tx.updateTable('mh_discussions').set(figures).where('id', '=', row.id).execute()
  return Number(figures.active_at !== null) - Number(row.active_at !== null)
}

/** Works out again what lists show of one discussion. A long one is read in steps. */
export function recount(context: Context, tx: Tx, threadId: number): Promise<void> {
  return context.longWork.start(tx, 'discussion.recount', threadId, NOBODY)
}

/** It reads in the order of publishing, and so also meets what is posted between two steps. */
export async function recountSome(
  context: Context,
  tx: Tx,
  subject: string,
  before: Recount,
): Promise<Recount | undefined> {
  const [threadId, [version, id] = [-1, 0]] = [Number(subject), before.after]
  await lockThreads(context, tx, [threadId])
  const row = await tx.selectFrom('mh_discussions').selectAll().where('thread_id', '=', threadId).executeTakeFirst()
  if (!row) return undefined
  const comments = await countedComments(tx)
    .where('thread_id', '=', threadId)
    .where(sql<boolean>`(published_version, id) > (${version}, ${id})`)
    .orderBy('published_version')
    .orderBy('id')
    .limit(COMMENTS_AT_ONCE)
    .execute()
  const [counted, last] = [tally(before, comments), comments[COMMENTS_AT_ONCE - 1]]
  if (last) return { ...counted, after: [last.published_version ?? 0, last.id] }

  const topLevel = commentsInThread(tx, threadId).select(['id', 'created_at']).where('root_id', 'is', null)
  const change = await saveFigures(tx, row, counted, await topLevel.orderBy('path').limit(1).executeTakeFirst())
  // Pages may have been cached since the first step.
  if (before.after) await expirePages(context, tx, [threadId])
  if (change !== 0) await countInGroup(tx, row.group_id, change)
  return undefined
}

/** The same for many threads at once and all in `tx`, for an import. Those that are not discussions are skipped. */
export async function refreshDiscussions(_context: Context, tx: Tx, threadIds: Iterable<number>): Promise<void> {
  const changes = new Map<number, number>()
  for (const waiting = [...threadIds]; waiting.length > 0; ) {
    const some = waiting.splice(-THREADS_AT_ONCE)
    const rows = await tx.selectFrom('mh_discussions').selectAll().where('thread_id', 'in', some).execute()
    if (rows.length === 0) continue
    const byThread = new Map(rows.map((row) => [row.thread_id, [] as Counted[]]))
    const all = await countedComments(tx)
      .where('thread_id', 'in', [...byThread.keys()])
      .execute()
    for (const comment of all) byThread.get(comment.thread_id)?.push(comment)
    for (const row of rows) {
      const comments = (byThread.get(row.thread_id) ?? []).sort((a, b) => a.created_at - b.created_at || a.id - b.id)
      const opening = comments.find(({ depth }) => depth === 0)
      const change = await saveFigures(tx, row, tally(NOBODY, comments), opening)
      if (change !== 0) changes.set(row.group_id, (changes.get(row.group_id) ?? 0) + change)
    }
  }
  for (const [groupId, change] of [...changes].sort(([a], [b]) => a - b)) await countInGroup(tx, groupId, change)
}
