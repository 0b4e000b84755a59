import type { Person, Viewer } from '../../platform/viewer/index.ts'
import type { Comment, PostInput } from '../comments/index.ts'
import { findPerson } from '../people/index.ts'
import type { Context } from './context.ts'
import { changeDiscussion, type DiscussionChanges } from './discussions/change.ts'
import type { Discussion } from './discussions/discussion.ts'
import { type DiscussionList, listDiscussions } from './discussions/list.ts'
import { type Started, startDiscussion } from './discussions/start.ts'
import { changeGroup, createGroup, deleteGroup, type GroupDetails } from './groups/edit.ts'
import { findGroup, type Group } from './groups/group.ts'
import { type GroupView, listGroups } from './groups/list.ts'
import { admit, dismiss, joinGroup, leaveGroup } from './groups/membership.ts'
import { followDiscussion, followGroup, subscribeToGroup } from './mail/subscriptions.ts'
import {
  type Related,
  relatedComments,
  relatedDiscussions,
  relatedGroups,
  relatedPeople,
  type Scope,
} from './queries.ts'
import type { Delivery, GroupChoice, MemberRole } from './tables.ts'

/**
 * ```ts
 * const regulars = await moothall.forum.people({ group: 'orchard', withinDays: 30 })
 * ```
 */
export interface ForumQueries {
  groups(related?: Related): Promise<Group[]>
  discussions(related?: Related): Promise<Discussion[]>
  comments(related?: Related): Promise<Comment[]>
  people(related?: Related): Promise<Person[]>
}

/** The forum as its host sees it: private groups too, and no permission is checked. A group is named by its slug. */
export interface Forum extends ForumQueries {
  createGroup(details: GroupDetails): Promise<Group>
  changeGroup(group: string, changes: Partial<GroupDetails>): Promise<Group>
  /** Erases its discussions too. */
  deleteGroup(group: string): Promise<void>
  /** `person` is an id, a handle or a verified address. Null removes them. No mail is sent. */
  setMember(group: string, person: string, role: 'member' | 'moderator' | null): Promise<void>
  subscribe(group: string, person: string, delivery: GroupChoice): Promise<void>
}

/** The forum as one viewer may see and use it. */
export interface ReaderForum extends ForumQueries {
  listGroups(): Promise<GroupView[]>
  listDiscussions(options?: { group?: string; limit?: number; cursor?: string }): Promise<DiscussionList>
  start(group: string, input: PostInput & { title: string }): Promise<Started>
  /** For the group's moderators. */
  change(discussion: number, changes: DiscussionChanges): Promise<Discussion>
  join(group: string, note?: string): Promise<MemberRole>
  leave(group: string): Promise<void>
  followGroup(group: string, delivery: GroupChoice): Promise<void>
  followDiscussion(discussion: number, delivery: Delivery | null): Promise<void>
}

function queriesFor(scope: Scope): ForumQueries {
  return {
    groups: (related = {}) => relatedGroups(scope, related),
    discussions: (related = {}) => relatedDiscussions(scope, related),
    comments: (related = {}) => relatedComments(scope, related),
    people: (related = {}) => relatedPeople(scope, related),
  }
}

export function forumOf(context: Context): Forum {
  const { db, longWork } = context
  return {
    ...queriesFor({ context }),
    createGroup: (details) => createGroup(context, details),
    async changeGroup(slug, changes) {
      const group = await changeGroup(context, await findGroup(context, slug), changes)
      await longWork.finish({ kind: 'group.refresh', subject: group.id })
      return group
    },
    async deleteGroup(slug) {
      const group = await findGroup(context, slug)
      await longWork.finish({ kind: 'thread.merge' })
      await deleteGroup(context, group)
      await longWork.finish({ kind: 'group.erase', subject: group.id })
      await longWork.finish({ kind: 'thread.erase' })
    },
    async setMember(slug, name, role) {
      const [group, person] = [await findGroup(context, slug), await findPerson(db.sql, name)]
      await db.write((tx) => (role ? admit(context, tx, group, person, role) : dismiss(context, tx, group, person)))
      await longWork.finish({ subject: person.id })
    },
    async subscribe(slug, name, delivery) {
      await subscribeToGroup(db.sql, (await findPerson(db.sql, name)).id, (await findGroup(context, slug)).id, delivery)
    },
  }
}

export function forumFor(context: Context, viewer: Viewer): ReaderForum {
  const caller = { context, viewer }
  const find = (slug: string): Promise<Group> => findGroup(context, slug)
  return {
    ...queriesFor(caller),
    listGroups: () => listGroups(context, viewer),
    listDiscussions: async ({ group, ...paging } = {}) =>
      listDiscussions(context, viewer, { ...paging, group: group === undefined ? undefined : await find(group) }),
    start: async (slug, input) => startDiscussion(context, viewer, await find(slug), input),
    change: (id, changes) => changeDiscussion(caller, id, changes),
    join: async (slug, note) => joinGroup(context, viewer, await find(slug), { note }),
    leave: async (slug) => leaveGroup(caller, await find(slug)),
    followGroup: async (slug, delivery) => followGroup(context, viewer, await find(slug), delivery),
    followDiscussion: (id, delivery) => followDiscussion(caller, id, delivery),
  }
}
