import type { Call as HttpCall, Caller as HttpCaller, Context as HttpContext } from '../../http/index.ts'
import { declarationsFor } from '../../http/index.ts'
import type { SettingsOf } from '../../platform/config/index.ts'
import type { Events } from '../../platform/events/index.ts'
import type { Person } from '../../platform/viewer/index.ts'
import type { peopleSettings } from './settings.ts'
import type { CommentsFate } from './store.ts'
import type { UserGroup } from './user-groups.ts'

export interface PeopleEvents {
  'person.created': { person: Person }
  'person.changed': { person: Person; before: Person }
  'person.deleted': { person: Person; comments: CommentsFate }
  'userGroup.deleted': { group: UserGroup }
}

export type Context = HttpContext & {
  readonly settings: SettingsOf<typeof peopleSettings>
  readonly events: Events<PeopleEvents>
  readonly people: {
    /** Each feature's part of "download my data". The parts are merged into one object. A long list gives pages. */
    readonly exporters: readonly ((person: Person) => Promise<object>)[]
  }
}

export type Call<Query = unknown, Body = unknown> = HttpCall<Context, Query, Body>
export type Caller = HttpCaller<Context>
export const { route, operation } = declarationsFor<Context>()
