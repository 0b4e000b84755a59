import { type Expression, expressionBuilder, type SqlBool } from 'kysely'
import type { Sql } from '../../../platform/db/index.ts'
import { forbidden } from '../../../platform/errors/index.ts'
import { canModerate, isAdmin, type Person, requirePerson, type Viewer } from '../../../platform/viewer/index.ts'
import type { Context } from '../context.ts'
import { notAMember } from '../errors.ts'
import { forumSite } from '../settings.ts'
import type { MemberRole } from '../tables.ts'
import { type Group, type GroupQuery, groupRows } from './group.ts'

/** What one viewer may do in one group. */
export interface GroupPermissions {
  role: MemberRole | null
  canRead: boolean
  canModerate: boolean
}

/** Membership counts for nothing while a person is banned, or when they come with the widget's token. */
function trustedPerson({ person, onlySite }: Viewer): Person | undefined {
  return onlySite || person?.banned ? undefined : person
}

export function overseesForum(context: Context, viewer: Viewer): boolean {
  return canModerate(viewer, forumSite(context))
}

/** A site's moderator must be a member to read or moderate a private group. An admin need not be. */
export function permissionsFor(
  context: Context,
  viewer: Viewer,
  group: Group,
  role: MemberRole | null,
): GroupPermissions {
  const held = trustedPerson(viewer) ? role : null
  const canRead = !group.private || held === 'member' || held === 'moderator' || isAdmin(viewer)
  return { role, canRead, canModerate: held === 'moderator' || (canRead && overseesForum(context, viewer)) }
}

/** The same rule as `canRead` above, as a subquery for lists. A test holds the two equal. */
export function readableGroupIds(context: Context, viewer: Viewer): GroupQuery<{ id: number }> {
  const { sql } = context.db
  const groups = groupRows(sql).select('id')
  if (isAdmin(viewer)) return groups
  const person = trustedPerson(viewer)
  if (!person) return groups.where('private', '=', false)
  const joined = sql.selectFrom('mh_group_members').select('group_id').where('person_id', '=', person.id)
  return groups.where((group) => group('private', '=', false).or('id', 'in', joined.where('role', '!=', 'applicant')))
}

export async function roleIn(sql: Sql, group: Pick<Group, 'id'>, personId: string): Promise<MemberRole | null> {
  const own = sql.selectFrom('mh_group_members').where('group_id', '=', group.id).where('person_id', '=', personId)
  return (await own.select('role').executeTakeFirst())?.role ?? null
}

export async function isMember(sql: Sql, group: Pick<Group, 'id'>, personId: string): Promise<boolean> {
  return ((await roleIn(sql, group, personId)) ?? 'applicant') !== 'applicant'
}

export async function moderatorIds(sql: Sql, group: Group): Promise<string[]> {
  const own = sql.selectFrom('mh_group_members').where('group_id', '=', group.id).where('role', '=', 'moderator')
  return (await own.select('person_id').execute()).map((row) => row.person_id)
}

/** The viewer's permissions in any group, from one query. */
export async function permissionsOf(context: Context, viewer: Viewer): Promise<(group: Group) => GroupPermissions> {
  const members = context.db.sql.selectFrom('mh_group_members').select(['group_id', 'role'])
  const rows = viewer.person ? await members.where('person_id', '=', viewer.person.id).execute() : []
  const roles = new Map(rows.map((row) => [row.group_id, row.role]))
  return (group) => permissionsFor(context, viewer, group, roles.get(group.id) ?? null)
}

export async function permissionsIn(context: Context, viewer: Viewer, group: Group): Promise<GroupPermissions> {
  return (await permissionsOf(context, viewer))(group)
}

/** Holds for the thread of a discussion that the viewer may not read. */
export function inUnreadableGroup(context: Context, viewer: Viewer, threadId: Expression<number>): Expression<SqlBool> {
  const discussion = context.db.sql.selectFrom('mh_discussions').select('id').where('thread_id', '=', threadId)
  return expressionBuilder().exists(discussion.where('group_id', 'not in', readableGroupIds(context, viewer)))
}

/** The site whose moderators see the group's entries in the log. Only admins see those of a private group. */
export function siteForLog(context: Context, group: Group): string | undefined {
  return group.private ? undefined : forumSite(context)
}

export async function requireReader(context: Context, viewer: Viewer, group: Group): Promise<void> {
  if (group.private && !(await permissionsIn(context, viewer, group)).canRead) throw notAMember()
}

export async function requireModerator(context: Context, viewer: Viewer, group: Group): Promise<Person> {
  const person = requirePerson(viewer)
  if (!(await permissionsIn(context, viewer, group)).canModerate) throw forbidden()
  return person
}
