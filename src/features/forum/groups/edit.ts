import { logAction } from '../../../platform/action-log/index.ts'
import type { Tx } from '../../../platform/db/index.ts'
import { MoothallError } from '../../../platform/errors/index.ts'
import type { Person } from '../../../platform/viewer/index.ts'
import type { Context } from '../context.ts'
import { noSuchGroup } from '../errors.ts'
import { readLine, withoutAccents } from '../fields.ts'
import { type Group, groupBySlug, groupsById, toGroup } from './group.ts'

const MAX_GROUP_NAME_LENGTH = 100
const MAX_DESCRIPTION_LENGTH = 500
const MAX_SLUG_LENGTH = 50
/** ASCII, since a slug is also a part of a mail address and of a List-Id. */
const SLUG = /^[a-z0-9]+([_-][a-z0-9]+)*$/
/** Replies by mail are posted to /groups/reply. */
const RESERVED_SLUGS = ['reply']

export interface GroupDetails {
  name: string
  /** Made from the name unless given. */
  slug?: string
  description?: string
  private?: boolean
  nested?: boolean
  position?: number
}

type GroupChanges = Partial<GroupDetails>

export function readSlug(typed: string): string {
  const slug = typed.trim().toLowerCase()
  if (RESERVED_SLUGS.includes(slug)) {
    const details = { field: 'slug', params: { slug } }
    throw new MoothallError('reserved_slug', `"${slug}" cannot be a group's slug. Choose another.`, details)
  }
  if (SLUG.test(slug) && slug.length <= MAX_SLUG_LENGTH) return slug
  const message = `A group's slug is up to ${MAX_SLUG_LENGTH} letters (a to z) and digits, and may have - or _ between them.`
  throw new MoothallError('invalid_slug', message, { field: 'slug', params: { max: MAX_SLUG_LENGTH } })
}

/** A name with no Latin letter or digit, such as a Japanese one, gives `group-<id>`. */
function slugFrom(name: string, id: number): string {
  const words = withoutAccents(name)
    .slice(0, MAX_SLUG_LENGTH)
    .match(/[a-z0-9]+/gi)
  return words?.join('-') ?? `group-${id}`
}

/** The caller holds the lock on groups. A slug that was only another group's former one is taken over. */
async function claimSlug(tx: Tx, slug: string, id: number): Promise<string> {
  const holder = await groupBySlug(tx, slug)
  if (holder?.slug === slug && holder.id !== id) {
    const about = { status: 409, field: 'slug', params: { slug } }
    throw new MoothallError('slug_taken', `Another group has the slug "${slug}".`, about)
  }
  await tx.deleteFrom('mh_group_former_slugs').where('slug', '=', slug).execute()
  return slug
}

async function checkedColumns(tx: Tx, details: GroupDetails, id: number) {
  const name = readLine('name', details.name, MAX_GROUP_NAME_LENGTH)
  if (!name) throw new MoothallError('group_name_required', 'Give the group a name.', { field: 'name' })
  return {
    name,
    slug: await claimSlug(tx, readSlug(details.slug || slugFrom(name, id)), id),
    description: readLine('description', details.description, MAX_DESCRIPTION_LENGTH),
    private: details.private ?? false,
    nested: details.nested ?? false,
    position: details.position ?? 0,
  }
}

async function insertGroup({ db }: Context, tx: Tx, details: GroupDetails): Promise<Group> {
  await db.lock(tx, 'groups')
  const [id = 0] = await db.reserveIds(tx, 'mh_groups', 1)
  const row = { ...(await checkedColumns(tx, details, id)), id, created_at: Date.now() }
  return toGroup(await tx.insertInto('mh_groups').values(row).returningAll().executeTakeFirstOrThrow())
}

type ImportedGroup = { slug: string; name?: string; private: boolean }

/** For imports: the group with that slug, or else a new one with nested replies. */
export async function claimGroup(context: Context, tx: Tx, details: ImportedGroup): Promise<Group> {
  const slug = readSlug(details.slug)
  await context.db.lock(tx, 'groups')
  const known = await groupBySlug(tx, slug)
  return known ?? insertGroup(context, tx, { ...details, name: details.name ?? slug, nested: true })
}

/** This, `changeGroup` and `deleteGroup` check no permission. `by` is for the log. */
export function createGroup(context: Context, details: GroupDetails, by?: Person): Promise<Group> {
  return context.db.write(async (tx) => {
    const group = await insertGroup(context, tx, details)
    await logAction(tx, by, { action: 'group.created', subject: group.name, path: `/groups/${group.slug}` })
    return group
  })
}

export function changeGroup(context: Context, { id }: Group, changes: GroupChanges, by?: Person): Promise<Group> {
  const given = Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined))
  return context.db.write(async (tx) => {
    await context.db.lock(tx, 'groups')
    const before = (await groupsById(tx, [id])).get(id)
    if (!before) throw noSuchGroup()
    const columns = await checkedColumns(tx, { ...before, ...given }, id)
    if (columns.slug !== before.slug)
      await tx.insertInto('mh_group_former_slugs').values({ slug: before.slug, group_id: id }).execute()
    // Cached pages show whether a comment takes replies.
    if (columns.nested !== before.nested) await context.longWork.start(tx, 'group.refresh', id, { after: 0 })
    const own = tx.updateTable('mh_groups').where('id', '=', id)
    const group = toGroup(await own.set(columns).returningAll().executeTakeFirstOrThrow())
    await logAction(tx, by, { action: 'group.changed', subject: group.name, path: `/groups/${group.slug}` })
    return group
  })
}

/** Erases the group with all its discussions. A large one is hidden at once, and erased in steps. */
export function deleteGroup(context: Context, { id, name }: Group, by?: Person): Promise<void> {
  return context.db.write(async (tx) => {
    await context.db.lock(tx, 'groups')
    await context.longWork.start(tx, 'group.erase', id, {})
    // Its slugs are free at once. No other can hold a space.
    await tx
      .updateTable('mh_groups')
      .set({ slug: `erased ${id}` })
      .where('id', '=', id)
      .execute()
    await tx.deleteFrom('mh_group_former_slugs').where('group_id', '=', id).execute()
    await logAction(tx, by, { action: 'group.deleted', subject: name })
  })
}
