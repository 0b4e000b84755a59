import type { Expression, Selectable, SelectQueryBuilder, SqlBool } from 'kysely'
import type { Sql, Tables } from '../../../platform/db/index.ts'
import { notSubjectOf } from '../../../platform/jobs/index.ts'
import type { Context } from '../context.ts'
import { noSuchGroup } from '../errors.ts'

/** A board of discussions. Anyone may know that a private one exists, but only its members see what is in it. */
export interface Group {
  id: number
  slug: string
  name: string
  description: string
  private: boolean
  /** Whether replies hang below the comment that they answer. */
  nested: boolean
  /** Groups are listed by this, lowest first, and then by name. */
  position: number
  discussionCount: number
  createdAt: Date
}

export type GroupQuery<Row = object> = SelectQueryBuilder<Tables, 'mh_groups', Row>

/** Holds unless the group whose id is in `column` is being erased. */
export const notErased = (column: string): Expression<SqlBool> => notSubjectOf('group.erase', column)

/** Every query for groups starts here. */
export const groupRows = (sql: Sql): GroupQuery => sql.selectFrom('mh_groups').where(notErased('mh_groups.id'))

export function toGroup({ discussion_count, created_at, ...row }: Selectable<Tables['mh_groups']>): Group {
  return { ...row, discussionCount: discussion_count, createdAt: new Date(created_at) }
}

export function inListOrder(a: Group, b: Group): number {
  return a.position - b.position || a.name.localeCompare(b.name, 'en')
}

export async function allGroups(sql: Sql): Promise<Group[]> {
  return (await groupRows(sql).selectAll().execute()).map(toGroup).sort(inListOrder)
}

/** A former slug finds its group too, so that old links and the old mail address keep working. */
export function withSlug(sql: Sql, typed: string): GroupQuery {
  const slug = typed.toLowerCase()
  const formerly = sql.selectFrom('mh_group_former_slugs').select('group_id').where('slug', '=', slug)
  return groupRows(sql).where((group) => group('slug', '=', slug).or('id', '=', formerly))
}

export async function groupBySlug(sql: Sql, slug: string): Promise<Group | undefined> {
  const row = await withSlug(sql, slug).selectAll().executeTakeFirst()
  return row && toGroup(row)
}

export async function formerSlugsOf(sql: Sql, { id }: Group): Promise<string[]> {
  const own = sql.selectFrom('mh_group_former_slugs').select('slug').where('group_id', '=', id)
  return (await own.orderBy('slug').execute()).map(({ slug }) => slug)
}

export async function groupsById(sql: Sql, ids: readonly number[]): Promise<Map<number, Group>> {
  if (ids.length === 0) return new Map()
  const distinct = [...new Set(ids)]
  const rows = await groupRows(sql).selectAll().where('id', 'in', distinct).execute()
  return new Map(rows.map((row) => [row.id, toGroup(row)]))
}

export async function findGroup({ db }: Context, slug: string): Promise<Group> {
  const group = await groupBySlug(db.sql, slug)
  if (!group) throw noSuchGroup()
  return group
}

export function groupUrl({ url }: Context, { slug }: Pick<Group, 'slug'>): string {
  return `${url}/groups/${slug}`
}
