import type { Feature } from '../../http/index.ts'
import { nearestName } from '../../platform/config/index.ts'
import { MoothallError } from '../../platform/errors/index.ts'
import { isStaff } from '../../platform/viewer/index.ts'
import { PAGE } from '../comments/index.ts'
import { holdUntilRechecked, queueAkismetCorrection, queueAkismetRecheck, recheck, report } from './akismet.ts'
import { closedByPolicy } from './apply-policy.ts'
import { checks } from './checks.ts'
import type { Context, ModerationJobs } from './context.ts'
import { forgetInLog, logEdit, logStatusChange, pruneLog } from './log.ts'
import { mailManagers } from './managers.ts'
import { callNotify, tellOfHeldEdit, tellOfPost, tellOfReport } from './notices.ts'
import { dropReviews, dropUserAgents, noteStatusChange, noteWithdrawal, saveReview } from './reviews.ts'
import { managerLinkRoutes } from './routes/manager-links.ts'
import { adminSections } from './routes/sections.ts'

/** A typo in a type's name would leave its comments unmoderated. Until a host declares one, any type is taken. */
function checkTypes({ settings, comments }: Context): void {
  if (Object.keys(settings.types).every((type) => type === PAGE)) return
  const known = [PAGE, ...comments.targetTypes.keys()]
  for (const { type = PAGE } of settings.moderation.policies) {
    if (known.includes(type)) continue
    const message = `A policy names the type "${type}", which is not in "types". Did you mean "${nearestName(type, known)}"?`
    throw new MoothallError('invalid_settings', message)
  }
}

const reviewSteps = { saveReview, noteStatusChange, noteWithdrawal, dropReviews }
const logSteps = { logStatusChange, logEdit, forgetInLog }
const noticeSteps = { tellOfPost, tellOfHeldEdit, tellOfReport }
const akismetSteps = { queueAkismetRecheck, holdUntilRechecked, queueAkismetCorrection }

export const moderation = {
  routes: managerLinkRoutes,
  adminSections,
  navigation: (_context, { viewer, t }) => (isStaff(viewer) ? [{ path: '/admin', label: t('admin.title') }] : []),
  addTemplateTags: ({ settings }, liquid) =>
    liquid.registerTag('captcha', { render: () => settings.moderation.captcha?.html }),
  jobs: {
    'akismet.report': report,
    'akismet.recheck': recheck,
    'moderation.mail': (context, { commentId, occasion }) => mailManagers(context, commentId, occasion),
    'moderation.notify': callNotify,
  },
  chores: [dropUserAgents, pruneLog],
  onOpen: checkTypes,
  steps: { closedByPolicy, ...checks, ...reviewSteps, ...logSteps, ...noticeSteps, ...akismetSteps },
} satisfies Feature<Context, ModerationJobs>
