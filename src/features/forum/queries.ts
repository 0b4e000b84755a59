import { type SelectQueryBuilder, sql } from 'kysely'
import { MoothallError } from '../../platform/errors/index.ts'
import { DAY_MS } from '../../platform/time.ts'
import type { Person, Viewer } from '../../platform/viewer/index.ts'
import { COMMENT_ROWS, Comment, DeletedWriters, isPublished } from '../comments/index.ts'
import { peopleById } from '../people/index.ts'
import type { Context } from './context.ts'
import { type Discussion, discussionsById } from './discussions/discussion.ts'
import { readableGroupIds } from './groups/access.ts'
import { type Group, groupRows, inListOrder, notErased, toGroup, withSlug } from './groups/group.ts'

const DEFAULT_LIMIT = 100
const MAX_LIMIT = 10_000

type Ref<Id> = Id | { id: Id }

/** Things are related through published comments. Every condition must hold for the same comment. */
export interface Related {
  /** A group, its id or its slug. */
  group?: Ref<number> | string
  discussion?: Ref<number>
  comment?: Ref<number>
  /** Whoever wrote it. */
  person?: Ref<string>
  /** Written within so many days. `true` takes the number from the setting `forum.withinDays`. */
  withinDays?: number | true
  /** 100 unless set, and 10,000 at most. */
  limit?: number
  offset?: number
}

/** Without a viewer, private groups are included. */
export type Scope = { context: Context; viewer?: Viewer }

const idOf = <Id extends string | number>(ref: Ref<Id>): Id => (typeof ref === 'object' ? ref.id : ref)

const groupIdOf = ({ db }: Context, group: Ref<number> | string) =>
  typeof group === 'string' ? withSlug(db.sql, group).select('id') : idOf(group)

function checked(name: string, value: number, max = Number.MAX_SAFE_INTEGER): number {
  if (value >= 0 && value <= max) return value
  throw new MoothallError('invalid_request', `"${name}" must be a number from 0 to ${max}.`, { field: name })
}

function matchingDiscussions({ context, viewer }: Scope, { group, discussion }: Related) {
  let query = context.db.sql.selectFrom('mh_discussions as discussion').where('active_at', 'is not', null)
  query = viewer ? query.where('group_id', 'in', readableGroupIds(context, viewer)) : query.where(notErased('group_id'))
  if (discussion !== undefined) query = query.where('discussion.id', '=', idOf(discussion))
  return group === undefined ? query : query.where('group_id', '=', groupIdOf(context, group))
}

function matchingComments(scope: Scope, related: Related) {
  const { comment, person, withinDays } = related
  let query = matchingDiscussions(scope, related)
    .innerJoin(COMMENT_ROWS, 'comment.thread_id', 'discussion.thread_id')
    .where(isPublished)
  if (comment !== undefined) query = query.where('comment.id', '=', idOf(comment))
  if (person !== undefined) query = query.where('author_id', '=', idOf(person))
  if (withinDays === undefined) return query
  const days = withinDays === true ? scope.context.settings.forum.withinDays : checked('withinDays', withinDays)
  const since = Math.round(Math.max(Date.now() - days * DAY_MS, 0))
  return query.where('active_at', '>=', since).where('comment.created_at', '>=', since)
}

const filtersByComment = ({ comment, person, withinDays }: Related): boolean =>
  (comment ?? person ?? withinDays) !== undefined

function windowOf({ limit = DEFAULT_LIMIT, offset = 0 }: Related): { limit: number; offset: number } {
  return { limit: Math.trunc(checked('limit', limit, MAX_LIMIT)), offset: Math.trunc(checked('offset', offset)) }
}

function paged<DB, Table extends keyof DB, Row>(query: SelectQueryBuilder<DB, Table, Row>, related: Related) {
  const { limit, offset } = windowOf(related)
  return query.limit(limit).offset(offset)
}

/** In the order of the forum's own list. */
export async function relatedGroups(scope: Scope, related: Related): Promise<Group[]> {
  const { context, viewer } = scope
  const { group, discussion } = related
  let query = groupRows(context.db.sql).selectAll()
  if (viewer) query = query.where('id', 'in', readableGroupIds(context, viewer))
  if (group !== undefined) query = query.where('id', '=', groupIdOf(context, group))
  if (filtersByComment(related)) query = query.where('id', 'in', matchingComments(scope, related).select('group_id'))
  else if (discussion !== undefined)
    query = query.where('id', 'in', matchingDiscussions(scope, related).select('group_id'))
  const { limit, offset } = windowOf(related)
  const groups = (await query.execute()).map(toGroup).sort(inListOrder)
  return groups.slice(offset, offset + limit)
}

/** By latest activity. */
export async function relatedDiscussions(scope: Scope, related: Related): Promise<Discussion[]> {
  let query = matchingDiscussions(scope, related).select('discussion.id')
  if (filtersByComment(related))
    query = query.where('discussion.id', 'in', matchingComments(scope, related).select('discussion.id'))
  const rows = await paged(query, related).orderBy('active_at', 'desc').orderBy('discussion.id', 'desc').execute()
  const ids = rows.map(({ id }) => id)
  const found = new Map((await discussionsById(scope.context.db.sql, ids)).map((each) => [each.id, each]))
  return ids.flatMap((id) => found.get(id) ?? [])
}

/** Newest first, each of its own class. */
export async function relatedComments(scope: Scope, related: Related): Promise<Comment[]> {
  const ids = paged(matchingComments(scope, related), related)
    .select('comment.id')
    .orderBy('comment.created_at', 'desc')
    .orderBy('comment.id', 'desc')
  const deleted = await DeletedWriters.read(scope.context.db.sql)
  const comments = scope.context.comments.store.query(Comment).where(sql<boolean>`${Comment.ref('id')} in ${ids}`)
  return deleted.hide(await comments.orderBy('createdAt', 'desc').orderBy('id', 'desc').all())
}

/** The writers, by their latest comment. */
export async function relatedPeople(scope: Scope, related: Related): Promise<Person[]> {
  const rows = await paged(matchingComments(scope, related), related)
    .innerJoin('mh_people as writer', 'writer.id', 'author_id')
    .select('writer.id')
    .groupBy('writer.id')
    .orderBy(({ fn }) => fn.max('comment.created_at'), 'desc')
    .orderBy(({ fn }) => fn.max('comment.id'), 'desc')
    .execute()
  const ids = rows.map(({ id }) => id)
  const people = await peopleById(scope.context.db.sql, ids)
  return ids.flatMap((id) => people.get(id) ?? [])
}
