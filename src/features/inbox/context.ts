import { declarationsFor, type Call as HttpCall, type Route as HttpRoute } from '../../http/index.ts'
import type { SettingsOf } from '../../platform/config/index.ts'
import type { Events } from '../../platform/events/index.ts'
import type { LongWork, Outbox } from '../../platform/jobs/index.ts'
import type { Context as AttachmentsContext } from '../attachments/context.ts'
import type { Context as ForumContext } from '../forum/context.ts'
import type * as ForumFunctions from '../forum/index.ts'
import type { CommentsFate } from '../people/store.ts'
import type { MailMessage } from './messages/message.ts'
import type { inboxSettings } from './settings.ts'

export type Forum = typeof ForumFunctions

export interface InboxEvents {
  'mail.received': { message: MailMessage }
}

export interface InboxJobs {
  'inbox.process': { id: number }
  'inbox.dropPieces': { key: string }
}

/** The states of long work. The subject is a person's id. */
export interface InboxWork {
  'mail.forget': { email: string; until: number; fate: CommentsFate }
}

export type Context = AttachmentsContext &
  ForumContext & {
    readonly settings: SettingsOf<typeof inboxSettings>
    readonly events: Events<InboxEvents>
    readonly jobs: Outbox<InboxJobs>
    readonly longWork: LongWork<InboxWork>
    /** Where there is no forum, no mail goes to a group. */
    readonly inbox: { readonly forum: Forum | undefined; readonly takesFiles: boolean }
  }

export type Call<Query = unknown, Body = unknown> = HttpCall<Context, Query, Body>
export type Route = HttpRoute<Context>
export const { route, operation } = declarationsFor<Context>()
