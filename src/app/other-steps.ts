import type { Context as PeopleContext } from '../features/people/context.ts'
import type { EventSteps } from '../platform/events/index.ts'
import type { EventMap } from './context.ts'
import { type Features, load } from './features.ts'
import { evenIfOff, type InOrder } from './steps.ts'

type Steps = Pick<PeopleContext['people'], 'exporters'> & { events: EventSteps<EventMap> }

/** What each feature does when a person, a file or a membership changes. */
export function otherSteps(features: Features, inOrder: InOrder): Steps {
  const { comments, moderation, attachments, notifications, webhooks, forum } = features
  return {
    exporters: inOrder(
      comments.steps.commentsOfPerson,
      notifications.steps.followingOfPerson,
      evenIfOff(load.files, (steps) => steps.filesOfPerson),
      evenIfOff(load.forum, (steps) => steps.forumOfPerson),
      evenIfOff(load.inbox, (steps) => steps.mailOfPerson),
    ),
    events: {
      'person.changed': inOrder(comments.steps.refreshThreadsOfWriter, notifications.steps.followChangeOfPerson),
      'person.deleted': inOrder(
        comments.steps.forgetWriter,
        notifications.steps.forgetFollower,
        moderation.steps.forgetInLog,
        evenIfOff(load.files, (steps) => steps.forgetPictures),
        evenIfOff(load.forum, (steps) => steps.forgetInvitations),
        evenIfOff(load.forum, (steps) => steps.forgetReading),
        evenIfOff(load.inbox, (steps) => steps.forgetPerson),
      ),
      'file.changed': inOrder(attachments?.steps.refreshThreadOfFile),
      'file.removed': inOrder(attachments?.steps.refreshThreadOfFile),
      'thread.muted': inOrder(webhooks.steps.muted),
      'group.left': inOrder(forum?.steps.unsubscribeLeaver),
    },
  }
}
