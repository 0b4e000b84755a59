import {
  declarationsFor,
  type Call as HttpCall,
  type Caller as HttpCaller,
  type Route as HttpRoute,
} from '../../http/index.ts'
import type { SettingsOf } from '../../platform/config/index.ts'
import type { Events } from '../../platform/events/index.ts'
import type { LongWork, Outbox } from '../../platform/jobs/index.ts'
import type { Person } from '../../platform/viewer/index.ts'
import type { Context as NotificationsContext } from '../notifications/context.ts'
import type { Discussion } from './discussions/discussion.ts'
import type { Recount } from './discussions/figures.ts'
import type { Group } from './groups/group.ts'
import type { Digest } from './mail/digest.ts'
import type { Occasion } from './mail/wishes.ts'
import type { forumSettings } from './settings.ts'

export interface ForumEvents {
  /** Its first comment may still be held for a moderator. */
  'discussion.started': { discussion: Discussion }
  'discussion.changed': { discussion: Discussion; before: Discussion; by?: Person }
  'group.joined': { group: Group; person: Person }
  'group.left': { group: Group; person: Person }
}

export interface ForumJobs {
  'forum.fanOut': Occasion & { after: string }
  'forum.send': Occasion & { personId: string }
  'forum.digest': Digest
  'forum.refresh': { threadId: number; groupId: number }
  'forum.applied': { groupId: number; personId: string }
  'forum.admitted': { groupId: number; personId: string }
  'forum.declined': { groupId: number; personId: string }
  'forum.invited': { id: number; by: string; locale: string }
}

/** The states of long work. The subject is a group's id, or that of a discussion's thread. */
export interface ForumWork {
  'group.erase': object
  'group.refresh': { after: number }
  'discussion.recount': Recount
}

export type Context = NotificationsContext & {
  readonly settings: SettingsOf<typeof forumSettings>
  readonly events: Events<ForumEvents>
  readonly jobs: Outbox<ForumJobs>
  readonly longWork: LongWork<ForumWork>
  readonly forum: {
    /** The address at which a group takes mail, if it has one. */
    addressOf(group: Group): string | undefined
  }
}

export type Call<Query = unknown, Body = unknown> = HttpCall<Context, Query, Body>
export type Caller = HttpCaller<Context>
export type Route = HttpRoute<Context>
export const { route, operation } = declarationsFor<Context>()
