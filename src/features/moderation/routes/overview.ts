import { z } from 'zod'
import { adminPage, shortCount, siteChoices } from '../../../http/admin/index.ts'
import { instant, optional, routesOf } from '../../../http/index.ts'
import { isAdmin } from '../../../platform/viewer/index.ts'
import { recentActivity } from '../activity.ts'
import { operation } from '../context.ts'
import { countGivenUp, mailPauseOf } from '../failed-jobs.ts'
import { listActions } from '../log.ts'
import { countWaiting } from '../queue.ts'
import { adminApi } from './admin-api.ts'
import { chartOf } from './chart.ts'
import { inWords } from './log.ts'

const RECENT_ACTIONS = 5

const count = z.int()
const json = z.object({
  waiting: z.object({ pending: count, reported: count }).describe('Each count stops at 1,000.'),
  activity: z.array(z.object({ day: instant, published: count, pending: count, spam: count, removed: count })),
})

const overview = operation({
  access: 'staff',
  input: z.object({ site: optional(z.string()) }),
  run: async (caller, { site }) => ({
    waiting: await countWaiting(caller, site),
    activity: await recentActivity(caller, site),
  }),
  api: adminApi('GET', '/overview', 'Count what waits for a moderator, and the comments of the last 30 days', json),
  page: {
    path: '/admin/overview',
    async show(call, { waiting, activity }, filter) {
      const { entries } = await listActions(call, filter)
      return adminPage(call, 'admin/overview', {
        held: shortCount(waiting.pending),
        reported: shortCount(waiting.reported),
        failed: isAdmin(call.viewer) ? shortCount(await countGivenUp(call.context)) : undefined,
        mailPause: isAdmin(call.viewer) ? await mailPauseOf(call.context) : undefined,
        chart: chartOf(activity),
        entries: entries.slice(0, RECENT_ACTIONS).map((entry) => inWords(call, entry)),
        filter,
        sites: siteChoices(call),
      })
    },
  },
})

/** The page is also the admin's front page. */
export const overviewRoutes = routesOf(overview).flatMap((each) =>
  each.api ? each : [each, { ...each, path: '/admin' }],
)
