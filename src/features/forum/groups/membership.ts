import { logAction } from '../../../platform/action-log/index.ts'
import type { Tx } from '../../../platform/db/index.ts'
import { forbidden, MoothallError } from '../../../platform/errors/index.ts'
import { isAdmin, type Person, requirePerson, signedInPerson, type Viewer } from '../../../platform/viewer/index.ts'
import { refreshThreadsOfWriter } from '../../comments/index.ts'
import { findPerson } from '../../people/index.ts'
import type { Caller, Context } from '../context.ts'
import { readLine } from '../fields.ts'
import type { MemberRole } from '../tables.ts'
import { requireModerator, roleIn, siteForLog } from './access.ts'
import type { Group } from './group.ts'
import { takeInvitations } from './invitations.ts'

const MAX_NOTE_LENGTH = 500

type JoinedRole = Exclude<MemberRole, 'applicant'>

const hasJoined = (role: MemberRole | null): role is JoinedRole => role !== null && role !== 'applicant'

function changedMeanwhile(): MoothallError {
  const message = 'This membership changed after your page was opened, so nothing was done.'
  return new MoothallError('membership_changed', message, { status: 409, field: 'was' })
}

async function lockedRole(context: Context, tx: Tx, group: Group, person: Person): Promise<MemberRole | null> {
  await context.db.lock(tx, `member ${group.id} ${person.id}`)
  return roleIn(tx, group, person.id)
}

/** Makes someone a member or a moderator, and checks no permission. */
export async function admit(context: Context, tx: Tx, group: Group, person: Person, role: JoinedRole): Promise<void> {
  const before = await lockedRole(context, tx, group, person)
  const joins = !hasJoined(before)
  const fresh = { role, note: null, created_at: Date.now() }
  await tx
    .insertInto('mh_group_members')
    .values({ group_id: group.id, person_id: person.id, ...fresh })
    .onConflict((conflict) => conflict.columns(['group_id', 'person_id']).doUpdateSet(joins ? fresh : { role }))
    .execute()
  await takeInvitations(tx, group, person)
  // Cached pages show a moderator's badge.
  if ((before === 'moderator') !== (role === 'moderator')) await refreshThreadsOfWriter(context, tx, { person })
  if (joins) await context.events.record(tx, 'group.joined', { group, person })
}

/** Ends a membership, a request or an invitation, and checks no permission. */
export async function dismiss(context: Context, tx: Tx, group: Group, person: Person): Promise<void> {
  const before = await lockedRole(context, tx, group, person)
  await tx.deleteFrom('mh_group_members').where('group_id', '=', group.id).where('person_id', '=', person.id).execute()
  await takeInvitations(tx, group, person)
  if (before === 'moderator') await refreshThreadsOfWriter(context, tx, { person })
  if (hasJoined(before)) await context.events.record(tx, 'group.left', { group, person })
}

/** A public group, an invitation or being an admin admits at once. Otherwise the group's moderators are asked. */
export async function joinGroup(
  context: Context,
  viewer: Viewer,
  group: Group,
  { note: typedNote, was }: { note?: string; was?: 'invited' },
): Promise<MemberRole> {
  const person = requirePerson(viewer)
  const note = readLine('note', typedNote, MAX_NOTE_LENGTH) || null
  await context.limits.spend('post', person.id)
  return context.db.write(async (tx) => {
    const before = await lockedRole(context, tx, group, person)
    if (hasJoined(before)) return before
    if (!group.private || isAdmin(viewer) || (await takeInvitations(tx, group, person))) {
      await admit(context, tx, group, person, 'member')
      return 'member'
    }
    if (was)
      throw new MoothallError('invitation_ended', 'This invitation has expired or been withdrawn.', { status: 409 })
    if (before) return before
    const row = { group_id: group.id, person_id: person.id, role: 'applicant', note, created_at: Date.now() } as const
    await tx.insertInto('mh_group_members').values(row).execute()
    await context.jobs.enqueue(tx, 'forum.applied', { groupId: group.id, personId: person.id })
    return 'applicant'
  })
}

/** Someone who is banned may still leave. With `was`, this only withdraws a request or declines an invitation. */
export async function leaveGroup(caller: Caller, group: Group, was?: 'invited' | 'applicant'): Promise<void> {
  const { context, viewer } = caller
  const person = signedInPerson(viewer)
  await context.db.write(async (tx) => {
    if (was && hasJoined(await lockedRole(context, tx, group, person))) throw changedMeanwhile()
    await dismiss(context, tx, group, person)
  })
}

function actionOf(before: MemberRole | null, role: JoinedRole | null): string {
  if (role === 'moderator') return 'group.promoted'
  if (role === 'member') return before === 'moderator' ? 'group.demoted' : 'group.admitted'
  return before === 'applicant' ? 'group.declined' : 'group.removed'
}

/**
 * A group's moderator approves, declines and removes. Only an admin appoints or removes a moderator, or adds
 * someone who has not asked. `was` is the role that the viewer's page showed.
 */
export async function setMember(
  context: Context,
  viewer: Viewer,
  group: Group,
  who: string,
  role: JoinedRole | null,
  was?: MemberRole,
): Promise<void> {
  const by = await requireModerator(context, viewer, group)
  const message = 'That person has not asked to join. Invite them instead.'
  const notAsked = was ? changedMeanwhile() : new MoothallError('no_request', message, { status: 409 })
  // Whether an address has an account is not for a group's moderator to learn.
  const person = await findPerson(context.db.sql, who).catch((error) => {
    throw error instanceof MoothallError && !isAdmin(viewer) ? notAsked : error
  })
  await context.db.write(async (tx) => {
    const before = await lockedRole(context, tx, group, person)
    if (was && before !== was && before !== role) throw changedMeanwhile()
    if (!isAdmin(viewer)) {
      if (before === null) throw notAsked
      if (role === 'moderator' || before === 'moderator') throw forbidden()
    }
    if (before === role) return
    await (role ? admit(context, tx, group, person, role) : dismiss(context, tx, group, person))
    const ids = { groupId: group.id, personId: person.id }
    if (!hasJoined(before)) await context.jobs.enqueue(tx, role ? 'forum.admitted' : 'forum.declined', ids)
    await logAction(tx, by, {
      action: actionOf(before, role),
      subject: person.name,
      site: siteForLog(context, group),
      path: `/groups/${group.slug}/members`,
      params: { group: group.name },
    })
  })
}
