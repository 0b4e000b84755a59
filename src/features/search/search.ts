import { setImmediate as nextTurn } from 'node:timers/promises'
import { sql } from 'kysely'
import { LRUCache } from 'lru-cache'
import { unindexedNumber } from '../../platform/db/index.ts'
import { nothingHere } from '../../platform/errors/index.ts'
import { networkOf } from '../../platform/limits/index.ts'
import { withoutFolded } from '../../platform/markup/index.ts'
import { Turns } from '../../platform/offload/index.ts'
import type { Viewer } from '../../platform/viewer/index.ts'
import {
  commentsById,
  commentTable,
  DeletedWriters,
  type Face,
  facesFor,
  isPublished,
  permalink,
  type StoredThread,
  threadsById,
  titleOf,
} from '../comments/index.ts'
import { peopleByHandle } from '../people/index.ts'
import type { Context } from './context.ts'
import { engineOf, INDEX } from './engines.ts'
import { highlight, highlightedExcerpt } from './highlight.ts'
import { indexBatch, searchableText } from './indexing.ts'
import { type Phrase, parseQuery, type Query } from './query.ts'
import { wordsInSteps } from './words.ts'

const PAGE_SIZE = 20
/** Only the latest matches are ranked, since ranking reads each one. */
const MAX_RANKED = 5000
const THREADS_AT_ONCE = 100
/** An imported comment may have megabytes, of which only the start is indexed. */
const MAX_HTML_READ = 300_000

/** Each searcher's searches run one at a time, so that slow ones cannot take all the turns of `db.slowSql`. */
const turnsBySearcher = new LRUCache<string, Turns>({
  max: 1000,
  memoMethod: () => new Turns({ atOnce: 1, maxWaiting: 200 }),
})

export interface SearchOptions {
  query?: string
  /** A group's slug. */
  group?: string
  /** A handle. With no query, it lists what that person has written. */
  by?: string
  /** Best first, unless `newest`. */
  sort?: 'best' | 'newest'
  /** From 1. */
  page?: number
}

export interface SearchResult {
  /** `discussion` is a match in a discussion's title or first comment. */
  kind: 'discussion' | 'comment'
  commentId: number
  url: string
  title: string
  /** Escaped, with each match in `<mark>`. So is `excerptHtml`. */
  titleHtml: string
  excerptHtml: string
  /** Left out for a discussion whose first comment was removed. */
  author?: Face
  group?: { id: number; slug: string; name: string; url: string }
  createdAt: Date
}

export interface SearchPage {
  results: SearchResult[]
  /** The number of the next page. */
  next: number | null
  /** Whether comments still wait to be indexed, as after a large import. */
  incomplete: boolean
}

interface Match {
  id: number
  thread_id: number
  created_at: number
  score: number
}

async function findMatches(context: Context, viewer: Viewer, query: Query, options: SearchOptions): Promise<Match[]> {
  const { db } = context
  const { forum } = context.search
  const groupId = unindexedNumber('group_id')
  const conditions = [
    sql`(${isPublished} or (comment.id = opening_comment_id and active_at is not null))`,
    // This keeps unreadable discussions out of the ranking. Each thread's own rule still decides afterwards.
    forum ? sql`(group_id is null or ${groupId} in ${forum.readableGroupIds(context, viewer)})` : sql`group_id is null`,
  ]
  if (options.group) {
    if (!forum) throw nothingHere()
    conditions.push(sql`${groupId} = ${(await forum.findGroup(context, options.group)).id}`)
  }
  if (options.by) {
    const [author] = await peopleByHandle(db.sql, [options.by])
    conditions.push(sql`author_id = ${author?.id ?? ''} and ${isPublished}`)
  }

  const engine = engineOf(db)
  const byWords = query.wanted.length > 0
  if (byWords) conditions.push(sql`comment.id = ${engine.key}`, engine.matches(query))
  const score = byWords && options.sort !== 'newest' ? engine.score(query) : sql`0`
  // SQLite keeps the order of a cross join, and so starts from the index.
  const { rows } = await sql<Match>`
    select comment.id, comment.thread_id, comment.created_at, ${score} as score
    from ${byWords ? sql`${INDEX} cross join ${commentTable}` : commentTable}
    left join ${sql.table('mh_discussions')} as discussion on discussion.thread_id = comment.thread_id
    where ${sql.join(conditions, sql` and `)}
    order by ${byWords ? engine.key : sql`comment.id`} desc limit ${MAX_RANKED}`.execute(db.slowSql)
  return rows.sort((a, b) => b.score - a.score || b.created_at - a.created_at)
}

type Hit = { id: number; thread: StoredThread }

/** The first `count` of the matches that the viewer may read. */
async function readable(context: Context, viewer: Viewer, matches: Match[], count: number): Promise<Hit[]> {
  const hits: Hit[] = []
  while (matches.length > 0 && hits.length < count) {
    const some = matches.splice(0, THREADS_AT_ONCE)
    const threadIds = some.map((match) => match.thread_id)
    const threads = await threadsById(context, threadIds, viewer)
    for (const { id, thread_id } of some) {
      const thread = threads.get(thread_id)
      if (thread) hits.push({ id, thread })
    }
    await nextTurn()
  }
  return hits
}

/** It leaves out what is folded, which may be a spoiler. */
async function excerptOf(html: string, phrases: Phrase[]): Promise<string> {
  await nextTurn()
  const text = searchableText(withoutFolded(html)).replace(/\s+/g, ' ').trim()
  return highlightedExcerpt(text, phrases, await wordsInSteps(text))
}

async function present(context: Context, hits: Hit[], { wanted }: Query): Promise<SearchResult[]> {
  if (hits.length === 0) return []
  const ids = hits.map(({ id }) => id)
  const deleted = await DeletedWriters.read(context.db.sql)
  const stored = await commentsById(context.db.sql, ids)
    .select(['id', 'status', 'created_at', 'author_id', 'author_name', 'author_email'])
    .select(sql<string>`substr(html, 1, ${sql.lit(MAX_HTML_READ)})`.as('html'))
    .execute()
  const rows = deleted.hideInRows(stored)
  const { forum } = context.search
  const faceOf = await facesFor(context, context.db.sql, rows)
  const results: SearchResult[] = []
  for (const { id, thread } of hits) {
    const row = rows.find((each) => each.id === id)
    if (!row) continue
    const discussion = forum?.discussionOf(thread)
    const group = discussion?.group
    const [title, opens, shown] = [titleOf(thread), discussion?.openingCommentId === id, row.status === 'published']
    results.push({
      kind: opens ? 'discussion' : 'comment',
      commentId: id,
      url: (opens && thread.url) || permalink(context, id),
      title,
      titleHtml: highlight(title, wanted),
      excerptHtml: shown ? await excerptOf(row.html, wanted) : '',
      author: shown ? faceOf(row) : undefined,
      group: forum &&
        group && { id: group.id, slug: group.slug, name: group.name, url: forum.groupUrl(context, group) },
      createdAt: new Date(row.created_at),
    })
  }
  return results
}

/** Searches the comments and discussions that the viewer may read. A total could reveal hidden ones, so there is none. */
export async function search(context: Context, viewer: Viewer, options: SearchOptions): Promise<SearchPage> {
  const query = parseQuery(options.query ?? '')
  if (query.wanted.length === 0 && !options.by) return { results: [], next: null, incomplete: false }
  const searcher = viewer.person?.id ?? networkOf(viewer.ip)
  await context.limits.spend('search', searcher)
  const turns = turnsBySearcher.memo(searcher ?? '')
  const incomplete = await turns.take(() => indexBatch(context))

  const page = Math.max(Math.trunc(options.page ?? 1), 1)
  const end = page * PAGE_SIZE
  const matches = await turns.take(() => findMatches(context, viewer, query, options))
  const hits = await readable(context, viewer, matches, end + 1)
  const results = await present(context, hits.slice(end - PAGE_SIZE, end), query)
  return { results, next: hits.length > end ? page + 1 : null, incomplete }
}
