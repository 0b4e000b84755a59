import type { Feature } from '../../http/index.ts'
import { detailRoutes } from './actions/details.ts'
import * as actions from './actions/index.ts'
import { rememberErased } from './changing/erase.ts'
import type { CommentJobs, Context } from './context.ts'
import { FEED_FORMATS, latestFeedRoute } from './feeds/index.ts'
import { confirmRoutes } from './routes/confirm.ts'
import { eventsRoute } from './routes/live.ts'
import { pageRoutes } from './routes/pages.ts'
import { postFormRoutes } from './routes/post-form.ts'
import { threadApiRoutes } from './routes/thread-api.ts'
import { widgetRoutes } from './routes/widget.ts'
import { addCommentTags } from './tags/index.ts'
import { eraseSomeOfThread } from './threads/erase.ts'
import { mergeSome } from './threads/merge.ts'
import { adoptDefaultSite } from './upkeep/adopt.ts'
import { checkThreads } from './upkeep/check.ts'
import { commentsOfPerson } from './upkeep/personal-data.ts'
import { renderAgainIfOutdated, renderBatch } from './upkeep/render-again.ts'
import { sweep } from './upkeep/sweep.ts'
import { forgetSomeOfWriter, forgetWriter, refreshSomeOfWriter, refreshThreadsOfWriter } from './upkeep/writers.ts'

export const comments = {
  routes: [
    ...threadApiRoutes,
    ...detailRoutes,
    ...widgetRoutes,
    eventsRoute,
    ...pageRoutes,
    ...postFormRoutes,
    ...Object.values(actions).flatMap(({ routes }) => routes),
    ...confirmRoutes,
    ...FEED_FORMATS.map(latestFeedRoute),
  ],
  addTemplateTags: addCommentTags,
  jobs: { 'comments.render': renderBatch },
  chores: [sweep],
  check: checkThreads,
  onOpen: adoptDefaultSite,
  async onServe(context) {
    await renderAgainIfOutdated(context)
    context.commentPages.audience.start()
  },
  steps: {
    rememberErased,
    commentsOfPerson,
    forgetWriter,
    forgetSomeOfWriter,
    refreshThreadsOfWriter,
    refreshSomeOfWriter,
    eraseSomeOfThread,
    mergeSome,
  },
} satisfies Feature<Context, CommentJobs>
