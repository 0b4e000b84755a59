import { declarationsFor, type Call as HttpCall, type Route as HttpRoute } from '../../http/index.ts'
import type { SettingsOf } from '../../platform/config/index.ts'
import type { Events } from '../../platform/events/index.ts'
import type { LongWork, Outbox } from '../../platform/jobs/index.ts'
import type { Viewer } from '../../platform/viewer/index.ts'
import type { Context as PeopleContext } from '../people/context.ts'
import type { CommentsFate } from '../people/store.ts'
import type { CommentEvents } from './events.ts'
import type { Draft, PostInput } from './posting/draft.ts'
import type { Reviewer } from './posting/review.ts'
import type { CommentView } from './reading/view.ts'
import type { Audience } from './routes/audience.ts'
import type { PageCache } from './routes/cache.ts'
import type { commentPageSettings } from './routes/settings.ts'
import type { commentSettings } from './settings.ts'
import type { Thread } from './threads/thread.ts'
import type { ListedComment } from './tree/listed-comment.ts'
import type { CommentTypes } from './types.ts'

export interface CommentJobs {
  'comments.render': { after: number; outdatedOnly?: boolean }
}

/** The states of long work. The subject is a thread's id, or a person's. `after` is the id of the last thread done. */
export interface CommentWork {
  'thread.erase': object
  'thread.merge': { intoId: number; versionOffset: number }
  'writer.refresh': { after: number }
  /** `after` and `asGuest` are dropped as their parts are done. */
  'writer.forget': { fate: CommentsFate; after?: number; asGuest?: { email: string; lastId: number } }
}

/** The comments that are being shown, and to whom. */
export interface Showing {
  comments: ListedComment[]
  thread: Thread
  viewer: Viewer
}

/** Other features' parts in posting and showing a comment. app/comment-steps.ts lists them. */
export interface CommentSteps {
  /** Each reads its own fields of a post into the draft. */
  readonly preparers: readonly ((draft: Draft, input: PostInput, viewer: Viewer) => Promise<void>)[]
  readonly reviews: readonly Reviewer[]
  /** One that gives true closes the thread. */
  readonly autoCloseRules: readonly ((thread: Thread) => boolean)[]
  /** What these add for a visitor is cached until the thread's version rises. They write nothing. */
  readonly decorators: readonly ((views: CommentView[], showing: Showing) => Promise<void>)[]
  /** By comment, for mail, feeds and the queue. */
  attachedFiles(commentIds: number[]): Promise<Map<number, { name: string; url: string }[]>>
}

export type Context = PeopleContext & {
  readonly settings: SettingsOf<typeof commentSettings & typeof commentPageSettings>
  readonly events: Events<CommentEvents>
  readonly jobs: Outbox<CommentJobs>
  readonly longWork: LongWork<CommentWork>
  readonly comments: CommentTypes & CommentSteps
  readonly commentPages: {
    readonly cache: PageCache
    readonly audience: Audience
    /** Other features' templates, which are included in each comment, or in the form. */
    readonly slots: Record<'afterBody' | 'actions' | 'form', string[]>
    /** Reads a comment form that may carry files, and gives its fields. */
    readonly readMultipart?: (call: HttpCall) => Promise<Record<string, unknown>>
  }
}

export type Call<Query = unknown, Body = unknown> = HttpCall<Context, Query, Body>
export type Route = HttpRoute<Context>
export const { route, operation } = declarationsFor<Context>()
