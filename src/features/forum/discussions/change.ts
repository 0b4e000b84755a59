import { logAction } from '../../../platform/action-log/index.ts'
import { forbidden, MoothallError } from '../../../platform/errors/index.ts'
import { isAdmin, type Viewer } from '../../../platform/viewer/index.ts'
import { canModerateThread, editThread, eraseThread } from '../../comments/index.ts'
import type { Caller, Context } from '../context.ts'
import { noSuchDiscussion, notAMember } from '../errors.ts'
import { permissionsIn, requireModerator, siteForLog } from '../groups/access.ts'
import { findGroup } from '../groups/group.ts'
import { type Discussion, discussionsById, findDiscussion } from './discussion.ts'
import { mayRename, renameOwn } from './rename.ts'
import { readTitle } from './start.ts'
import { countInGroup } from './store.ts'

/** What is left out stays as it is. */
export interface DiscussionChanges {
  title?: string
  pinned?: boolean
  locked?: boolean
  /** The slug of the group to move it to. */
  group?: string
}

function actionsBetween(before: Discussion, after: Discussion): string[] {
  return [
    after.title !== before.title && 'renamed',
    after.group.id !== before.group.id && 'moved',
    after.pinned !== before.pinned && (after.pinned ? 'pinned' : 'unpinned'),
    after.locked !== before.locked && (after.locked ? 'locked' : 'unlocked'),
  ].flatMap((action) => (action ? `discussion.${action}` : []))
}

/** For the group's moderators, who may move it to any group that they can read. Its writer may correct its title. */
export async function changeDiscussion(caller: Caller, id: number, changes: DiscussionChanges): Promise<Discussion> {
  const { context, viewer } = caller
  const { discussion: found, thread } = await findDiscussion(context, id, viewer)
  const onlyTitle = (changes.pinned ?? changes.locked ?? changes.group) === undefined
  if (onlyTitle && mayRename(viewer, found, thread) && !(await canModerateThread(context, thread, viewer))) {
    if (changes.title !== undefined) await renameOwn(context, viewer, found, readTitle(changes.title))
    return (await findDiscussion(context, id, viewer)).discussion
  }
  const by = await requireModerator(context, viewer, found.group)
  const title = changes.title === undefined ? undefined : readTitle(changes.title)
  const group = changes.group === undefined ? found.group : await findGroup(context, changes.group)
  const { canRead, canModerate } = await permissionsIn(context, viewer, group)
  if (!canRead) throw notAMember()
  // Only a group's own moderators decide what is pinned in it.
  const pinned = canModerate ? changes.pinned : false

  return context.db.write(async (tx) => {
    await editThread(context, tx, found.threadId, { title, closed: changes.locked })
    const unmoved = tx.updateTable('mh_discussions').where('id', '=', id).where('group_id', '=', found.group.id)
    const row = await unmoved.set({ pinned, group_id: group.id }).returning('active_at').executeTakeFirst()
    const message = 'This discussion has just been moved, so nothing was saved.'
    if (!row) throw new MoothallError('discussion_moved', message, { status: 409 })
    if (group.id !== found.group.id && row.active_at !== null) {
      // In one order, so that two opposite moves cannot wait for each other.
      for (const groupId of [found.group.id, group.id].sort((a, b) => a - b))
        await countInGroup(tx, groupId, groupId === group.id ? 1 : -1)
    }
    const [discussion] = await discussionsById(tx, [id])
    if (!discussion) throw noSuchDiscussion()
    const actions = actionsBetween(found, discussion)
    const entry = { subject: discussion.title, site: siteForLog(context, discussion.group), path: `/discussions/${id}` }
    for (const action of actions)
      await logAction(tx, by, { ...entry, action, params: { group: discussion.group.name } })
    if (actions.length > 0) await context.events.record(tx, 'discussion.changed', { discussion, before: found, by })
    return discussion
  })
}

/** Only an admin may erase a discussion. */
export async function eraseDiscussion(context: Context, viewer: Viewer, id: number): Promise<Discussion> {
  const { discussion } = await findDiscussion(context, id, viewer)
  if (!isAdmin(viewer)) throw forbidden()
  await context.db.write(async (tx) => {
    await eraseThread(context, tx, discussion.threadId)
    await logAction(tx, viewer.person, { action: 'discussion.erased', subject: discussion.title })
  })
  return discussion
}
