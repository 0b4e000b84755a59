import type { CommentWork } from '../features/comments/context.ts'
import type { ForumWork } from '../features/forum/context.ts'
import type { InboxWork } from '../features/inbox/context.ts'
import type { Tx } from '../platform/db/index.ts'
import type { WorkStep } from '../platform/jobs/index.ts'
import type { FeatureContext } from './context.ts'
import { type Features, load } from './features.ts'
import { evenIfOff } from './steps.ts'

type States = CommentWork & ForumWork & InboxWork
type Steps = {
  [Kind in keyof States]: (
    context: FeatureContext,
    tx: Tx,
    subject: string,
    state: States[Kind],
  ) => Promise<States[Kind] | undefined>
}

/** Every kind of long work, with its step. What has begun is finished even if its feature is then turned off. */
export function longWorkSteps(features: Features, instance: () => FeatureContext): Record<string, WorkStep> {
  const comments = features.comments.steps
  const steps: Steps = {
    'thread.erase': comments.eraseSomeOfThread,
    'thread.merge': comments.mergeSome,
    'writer.forget': comments.forgetSomeOfWriter,
    'writer.refresh': comments.refreshSomeOfWriter,
    'group.erase': evenIfOff(load.forum, (forum) => forum.eraseSomeOfGroup),
    'group.refresh': evenIfOff(load.forum, (forum) => forum.refreshSomeOfGroup),
    'discussion.recount': evenIfOff(load.forum, (forum) => forum.recountSome),
    'mail.forget': evenIfOff(load.inbox, (inbox) => inbox.forgetSomeMail),
  }
  const withContext = Object.entries(steps).map(([kind, step]): [string, WorkStep] => [
    kind,
    (tx, subject, state) => step(instance(), tx, subject, state),
  ])
  return Object.fromEntries(withContext)
}
