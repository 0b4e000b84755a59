import type { CommentEvents } from '../features/comments/index.ts'
import type { FileEvents } from '../features/files/context.ts'
import type { ForumEvents } from '../features/forum/context.ts'
import type { InboxEvents } from '../features/inbox/context.ts'
import type { NotificationEvents } from '../features/notifications/context.ts'
import type { PeopleEvents } from '../features/people/context.ts'
import type { Context as SearchContext } from '../features/search/context.ts'
import type { Context as TransferContext } from '../features/transfer/context.ts'
import type { Context as WebhooksContext } from '../features/webhooks/context.ts'
import type { Route } from '../http/index.ts'
import type { Events } from '../platform/events/index.ts'
import type { LongWorkRunner } from '../platform/jobs/index.ts'
import type { Features } from './features.ts'
import type { Settings } from './settings.ts'

export type EventMap = PeopleEvents & CommentEvents & FileEvents & NotificationEvents & ForumEvents & InboxEvents

/** All that the features need. Each one's context includes those of the features that it uses. */
export type FeatureContext = WebhooksContext & SearchContext & TransferContext

/** A whole instance. */
export type Context = FeatureContext & {
  readonly settings: Settings
  readonly events: Events<EventMap>
  readonly longWork: LongWorkRunner
  readonly routes: readonly Route<FeatureContext>[]
  readonly features: Features
}
