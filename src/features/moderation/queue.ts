import { type Compilable, type Expression, type SelectQueryBuilder, type SqlBool, sql } from 'kysely'
import { type Tables, unindexedText } from '../../platform/db/index.ts'
import { MoothallError } from '../../platform/errors/index.ts'
import { normalEmail } from '../../platform/mailer/index.ts'
import { commentRows, idsThatFit, notHidden, STATUSES, type Status, threadsById } from '../comments/index.ts'
import { containsText } from './contains-text.ts'
import type { Caller } from './context.ts'
import { COUNT_LIMIT, countUpTo } from './count-up-to.ts'
import { describeComments, type QueueItem } from './queue-item.ts'
import { isOpenReport } from './reports.ts'
import { moderatedSites } from './scope.ts'

export const QUEUE_VIEWS = ['pending', 'reported', 'published', 'spam', 'removed', 'all'] as const
const PAGE_SIZE = 30
/** How many comments of one status a search reads before it gives a cursor to go on from. */
export const SEARCH_WINDOW = 20_000
const SEARCHED = ['source', 'author_name', 'author_email', 'author_website', 'author_ip']

export interface QueueFilter {
  status: (typeof QUEUE_VIEWS)[number]
  site?: string
  thread?: number
  person?: string
  email?: string
  q?: string
  cursor?: string
  limit?: number
}

/** A comment's position in the queue's order. */
interface Place {
  id: number
  created_at: number
}

/** What one moderator looks after. Null stands for every site. */
type Scope = Caller & { sites: readonly string[] | null }

type Query<Row> = Compilable<Row> & { execute(): Promise<Row[]> }
type Rows = ReturnType<typeof places>
type Reports = SelectQueryBuilder<Tables, 'mh_flags', { id: number }>

const newestFirst = (a: Place, b: Place): number => b.created_at - a.created_at || b.id - a.id
const cursorAt = (place: Place | undefined): string | null => (place ? `${place.created_at}.${place.id}` : null)
const before = ({ created_at, id }: Place): Expression<SqlBool> => sql`(created_at, id) < (${created_at}, ${id})`
const from = ({ created_at, id }: Place): Expression<SqlBool> => sql`(created_at, id) >= (${created_at}, ${id})`
/** Leaves out the empty row that stands in for an erased comment with replies. */
const notErased = sql<boolean>`(${unindexedText('status')} != 'removed' or author_name != '' or source != '')`

function placeOf(cursor: string): Place {
  const [, time, id] = /^(-?\d{1,15})\.(\d{1,15})$/.exec(cursor) ?? []
  if (id) return { created_at: Number(time), id: Number(id) }
  throw new MoothallError('invalid_cursor', 'The cursor is not one that a list gave.', { field: 'cursor' })
}

export function scopeOf({ context, viewer }: Caller, site?: string): Scope {
  return { context, viewer, sites: moderatedSites(viewer, site) }
}

function places({ context, viewer }: Caller) {
  const rows = commentRows(context.db.sql).select(['id', 'created_at'])
  return rows.where(notHidden(context, viewer, 'comment.thread_id'))
}

/** One query for each site and status. Each can read one index in order, which a query with `in (…)` could not. */
export function queriesByStatus(scope: Scope, statuses: readonly Status[]): Rows[] {
  return statuses.flatMap((status) => {
    const query = places(scope).where('status', '=', status)
    return scope.sites?.map((site) => query.where('site', '=', site)) ?? query
  })
}

const inOrder = (rows: Rows): Rows => rows.orderBy('created_at', 'desc').orderBy('id', 'desc')

/** The reported comments that pass the filter, in one query for each site. */
function reported(scope: Scope, filter: QueueFilter): Reports[] {
  const itsComment = narrowed({ ...scope, sites: null }, filter).where('id', '=', sql.ref<number>('comment_id'))
  const query = scope.context.db.sql
    .selectFrom('mh_flags')
    .select('comment_id as id')
    .distinct()
    .where(isOpenReport)
    .where(itsComment.clearSelect().select('id'), 'is not', null)
    .orderBy('comment_id', 'desc')
  return scope.sites?.map((site) => query.where('site', '=', site)) ?? [query]
}

function narrowed(scope: Scope, { status, thread, person, email, q }: QueueFilter): Rows {
  let rows = places(scope).where(notErased)
  if (status !== 'all')
    rows = rows.where(unindexedText('status'), 'in', status === 'reported' ? ['published', 'pending'] : [status])
  if (scope.sites) rows = rows.where(unindexedText('site'), 'in', scope.sites)
  if (thread !== undefined) rows = rows.where('thread_id', '=', thread)
  if (person) rows = rows.where('author_id', '=', person)
  if (email) rows = rows.where('author_email', '=', normalEmail(email) ?? email)
  return q ? rows.where(containsText(scope.context.db, SEARCHED, q)) : rows
}

/** The rows of all the queries. Those of a search go one by one, since a moderator of many sites has hundreds. */
async function rowsOf<Row>({ context }: Scope, { q }: QueueFilter, queries: Query<Row>[]): Promise<Row[]> {
  if (!q) return (await Promise.all(queries.map((query) => query.execute()))).flat()
  const rows: Row[] = []
  for (const query of queries) rows.push(...(await context.db.slowSql.executeQuery(query)).rows)
  return rows
}

/** `searchEnd` is where a search stopped, if older comments are left. */
type Found = { found: Place[]; searchEnd?: Place }

async function findPlaces(scope: Scope, filter: QueueFilter, limit: number): Promise<Found> {
  const { status, q } = filter
  const start = filter.cursor ? placeOf(filter.cursor) : undefined
  const resume = (rows: Rows): Rows => inOrder(start ? rows.where(before(start)) : rows)
  if (status === 'reported') {
    const open = reported(scope, filter).map((query) => (start ? query.where('comment_id', '<', start.id) : query))
    const limited = open.map((query) => query.limit(limit))
    const found = (await rowsOf(scope, filter, limited)).map(({ id }) => ({ id, created_at: 0 }))
    return { found: found.sort(newestFirst) }
  }
  if (filter.thread !== undefined || filter.person || filter.email) {
    const rows = resume(narrowed(scope, filter))
    return { found: await rowsOf(scope, filter, [rows.limit(limit)]) }
  }

  let open = queriesByStatus(scope, status === 'all' ? STATUSES : [status]).map(resume)
  const ends = q ? open.map((query) => query.limit(1).offset(SEARCH_WINDOW)) : []
  const searchEnd = (await rowsOf(scope, filter, ends)).sort(newestFirst)[0]
  if (searchEnd) open = open.map((query) => query.where(from(searchEnd)))
  if (q) open = open.map((query) => query.where(containsText(scope.context.db, SEARCHED, q)))
  const limited = open.map((query) => query.where(notErased).limit(limit))
  return { found: (await rowsOf(scope, filter, limited)).sort(newestFirst), searchEnd }
}

export interface QueuePage {
  comments: QueueItem[]
  next: string | null
  /** Set where a search has older comments left to read, and the page is short for that reason. */
  searchedBackTo: Date | null
}

/** The comments on the viewer's sites, newest first. */
export async function listQueue(caller: Caller, asked: QueueFilter): Promise<QueuePage> {
  const { context } = caller
  const scope = scopeOf(caller, asked.site)
  if (scope.sites?.length === 0) return { comments: [], next: null, searchedBackTo: null }
  const { limit = PAGE_SIZE } = asked
  // The thread may have been merged into another.
  const thread = asked.thread && ((await threadsById(context, [asked.thread])).get(asked.thread)?.id ?? asked.thread)
  const { found, searchEnd } = await findPlaces(scope, { ...asked, thread }, limit + 1)
  const ids = found.slice(0, limit).map(({ id }) => id)
  const page = found.slice(0, (await idsThatFit(context.db.sql, ids)).length)
  const full = found.length > page.length
  return {
    comments: await describeComments(context, page),
    next: cursorAt(full ? page.at(-1) : searchEnd),
    searchedBackTo: searchEnd && !full ? new Date(searchEnd.created_at) : null,
  }
}

/** What waits for a moderator. Each count stops at 1,000. */
export async function countWaiting(caller: Caller, site?: string): Promise<{ pending: number; reported: number }> {
  const scope = scopeOf(caller, site)
  const total = async (counts: Promise<number>[]): Promise<number> =>
    (await Promise.all(counts)).reduce((sum, count) => Math.min(COUNT_LIMIT, sum + count), 0)
  const { sql: db } = caller.context.db
  return {
    pending: await total(queriesByStatus(scope, ['pending']).map((query) => countUpTo(db, inOrder(query)))),
    reported: await total(reported(scope, { status: 'reported' }).map((query) => countUpTo(db, query))),
  }
}
