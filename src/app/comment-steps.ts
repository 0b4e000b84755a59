import type { CommentSteps } from '../features/comments/context.ts'
import type { CommentEvents } from '../features/comments/index.ts'
import type { Context as NotificationsContext } from '../features/notifications/context.ts'
import type { EventSteps } from '../platform/events/index.ts'
import { type Features, load } from './features.ts'
import { evenIfOff, type InOrder } from './steps.ts'

type Steps = Omit<CommentSteps, 'attachedFiles'> &
  NotificationsContext['notifications'] & { events: EventSteps<CommentEvents> }

/**
 * Everything that a comment goes through, in order. comments/posting/post.ts takes it from 1 to 7. `inOrder` gives each
 * step the context, and leaves out those of a feature that is off.
 */
export function commentSteps(features: Features, inOrder: InOrder): Steps {
  const {
    moderation: { steps: moderation },
    notifications: { steps: notifications },
    webhooks: { steps: webhooks },
  } = features
  const [attachments, forum, inbox] = [features.attachments?.steps, features.forum?.steps, features.inbox?.steps]

  return {
    // 1. The thread is found, and must be readable and open.
    autoCloseRules: inOrder(moderation.closedByPolicy),

    // 2. What was sent is read into a draft.
    preparers: inOrder(attachments?.readAttachments),

    // 3. A repeat gets its first result, and ends here.
    // 4. The rate limit is spent, the markup is rendered, and the host's `comment.willPost` listeners run.

    // 5. Moderation may hold or refuse it. The cheap checks come first, so that a refusal calls no outside service.
    reviews: inOrder(
      moderation.refuseBannedGuest,
      moderation.checkBlocklists,
      moderation.applyPolicyRules,
      moderation.checkCaptcha,
      moderation.askPolicyFunctions,
      moderation.askAkismet,
    ),

    // 6. A guest's draft is mailed as a link. Confirming it repeats 5, and goes on.

    events: {
      // 7. One transaction stores the comment and does all of this. Mail and webhooks are queued, to be sent later.
      'comment.posted': inOrder(
        notifications.followForWriter,
        moderation.saveReview,
        moderation.tellOfPost,
        moderation.queueAkismetRecheck,
        attachments?.storeAttachments,
        forum?.countComment,
        forum?.followOwnDiscussion,
        forum?.noteWhatItAnswers,
        webhooks.posted,
      ),
      // In the same transaction, or in that of its approval.
      'comment.published': inOrder(notifications.announce, forum?.tellOfComment, webhooks.published),

      // 8. It may be changed. A writer's edit repeats 5.
      'comment.edited': inOrder(
        moderation.saveReview,
        moderation.logEdit,
        moderation.holdUntilRechecked,
        forum?.tellOfNewMentions,
        webhooks.edited,
      ),
      'comment.flagged': inOrder(moderation.tellOfReport, webhooks.flagged),
      'comment.statusChanged': inOrder(
        moderation.noteStatusChange,
        forum?.noteApproval,
        moderation.logStatusChange,
        moderation.tellOfHeldEdit,
        moderation.queueAkismetCorrection,
        forum?.recountDiscussion,
        inbox?.updateMailLog,
        webhooks.statusChanged,
      ),
      // Its own writer deleted it. This comes after the change of status.
      'comment.withdrawn': inOrder(moderation.noteWithdrawal),
      'thread.merging': inOrder(
        notifications.moveFollowers,
        evenIfOff(load.forum, (steps) => steps.moveMarksAndSubscriptions),
        evenIfOff(load.forum, (steps) => steps.dropMergedDiscussion),
      ),
      'thread.merged': inOrder(evenIfOff(load.forum, (steps) => steps.recountAfterMerging)),
      'thread.erasing': inOrder(evenIfOff(load.forum, (steps) => steps.dropErasedDiscussion)),
      'comment.erasing': inOrder(
        features.comments.steps.rememberErased,
        moderation.dropReviews,
        evenIfOff(load.attachments, (steps) => steps.removeAttachments),
        evenIfOff(load.forum, (steps) => steps.recountAfterErasing),
        evenIfOff(load.inbox, (steps) => steps.forgetComments),
        webhooks.erased,
      ),
    },

    // 9. It is shown, with what other features add to it. Mail about it gets their headers.
    decorators: inOrder(attachments?.showAttachments, forum?.decorateComments, inbox?.markPostedByMail),
    envelopes: inOrder(forum?.threadBelowOpening, inbox?.addReplyAddress),
  }
}
