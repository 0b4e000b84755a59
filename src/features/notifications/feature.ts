import type { Feature } from '../../http/index.ts'
import { bulkMail } from '../../platform/mailer/index.ts'
import type { Context, NotificationJobs } from './context.ts'
import { announce, fanOut, sendFollowUp } from './follow-ups.ts'
import { moveFollowers } from './followers.ts'
import { followForWriter, invite } from './opt-in.ts'
import { followChangeOfPerson, followingOfPerson, forgetFollower } from './people.ts'
import { linkRoutes } from './routes.ts'

export const notifications = {
  routes: linkRoutes,
  jobs: {
    'followUp.fanOut': bulkMail({ once: fanOut }),
    'followUp.send': bulkMail(sendFollowUp),
    'followUp.invite': invite,
  },
  steps: { followForWriter, announce, moveFollowers, followChangeOfPerson, forgetFollower, followingOfPerson },
} satisfies Feature<Context, NotificationJobs>
