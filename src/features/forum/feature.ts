import type { Call, Feature, NavigationItem } from '../../http/index.ts'
import { MoothallError } from '../../platform/errors/index.ts'
import { bulkMail } from '../../platform/mailer/index.ts'
import { forumFor, forumOf } from './api.ts'
import type { Context, ForumJobs } from './context.ts'
import { discussionType, keepOnForumSite } from './discussions/target-type.ts'
import { checkFigures, figureSteps, refresh } from './discussions/upkeep.ts'
import { dropExpiredInvitations } from './groups/invitations.ts'
import * as functions from './index.ts'
import { queueDigests, sendDigest } from './mail/digest.ts'
import { fanOut } from './mail/fan-out.ts'
import { sendInvitation, tellDecision, tellModerators } from './mail/membership-mail.ts'
import { sendComment } from './mail/send.ts'
import { forgetInvitations, forumOfPerson } from './people.ts'
import { countUnreadNotices } from './reading/notices.ts'
import { pruneNotices } from './reading/prune.ts'
import * as readingSteps from './reading/steps.ts'
import { discussionsSection, groupsSection } from './routes/admin.ts'
import { composeRoutes } from './routes/compose.ts'
import { discussionRoutes } from './routes/discussion.ts'
import { discussionPageRoutes } from './routes/discussion-page.ts'
import { feedRoutes } from './routes/feeds.ts'
import { listRoutes } from './routes/lists.ts'
import { memberRoutes } from './routes/members.ts'
import { notificationRoutes } from './routes/notifications.ts'
import { sitemapRoute } from './routes/sitemap.ts'
import { subscriptionRoutes } from './routes/subscriptions.ts'
import { forumSite } from './settings.ts'

async function navigation(context: Context, { viewer, t }: Call): Promise<NavigationItem[]> {
  const groups = { path: '/groups', label: t('forum.title'), order: -30 }
  if (!viewer.person) return [groups]
  const count = await countUnreadNotices(context, viewer)
  return [groups, { path: '/notifications', label: t('forum.notices.short'), count, order: -10 }]
}

export const forum = {
  routes: [
    ...listRoutes,
    ...composeRoutes,
    ...discussionRoutes,
    ...memberRoutes,
    ...discussionPageRoutes,
    ...subscriptionRoutes,
    ...notificationRoutes,
    ...feedRoutes,
    sitemapRoute,
  ],
  adminSections: [groupsSection, discussionsSection],
  navigation,
  jobs: {
    'forum.fanOut': bulkMail({ once: fanOut }),
    'forum.send': bulkMail(sendComment),
    'forum.digest': bulkMail(sendDigest),
    'forum.refresh': { once: refresh },
    'forum.applied': tellModerators,
    'forum.admitted': bulkMail(tellDecision('admitted')),
    'forum.declined': bulkMail(tellDecision('declined')),
    'forum.invited': bulkMail(sendInvitation),
  },
  chores: [queueDigests, pruneNotices, ({ db }) => dropExpiredInvitations(db.sql)],
  check: checkFigures,
  onOpen(context) {
    if (context.sites.find(forumSite(context))) return keepOnForumSite(context)
    const message = 'The setting "forum.site" is not valid: expected the id of one of "sites".'
    throw new MoothallError('invalid_settings', message)
  },
  steps: {
    ...figureSteps,
    ...readingSteps,
    discussionType,
    forgetInvitations,
    forumOfPerson,
    forumOf,
    forumFor,
    functions,
  },
} satisfies Feature<Context, ForumJobs>
