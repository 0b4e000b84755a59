import { FileComment } from '../features/attachments/file-comment.ts'
import { Audience } from '../features/comments/routes/audience.ts'
import { PageCache } from '../features/comments/routes/cache.ts'
import { openCommentTypes } from '../features/comments/types.ts'
import { openFileStorage } from '../features/files/open.ts'
import { takesCommentsByMail } from '../features/inbox/settings.ts'
import { Blocklists } from '../features/moderation/blocks/blocklists.ts'
import { Policies } from '../features/moderation/policies.ts'
import { Pingback } from '../features/transfer/pingback.ts'
import { Receiver } from '../features/webhooks/receiver.ts'
import { hostSections } from '../http/admin/host-sections.ts'
import { mergeSections } from '../http/admin/sections.ts'
import { httpBasics } from '../http/basics.ts'
import type { Feature, Route } from '../http/index.ts'
import { openPlatform } from '../platform/context.ts'
import { createEvents } from '../platform/events/index.ts'
import { LongWorkRunner } from '../platform/jobs/index.ts'
import { commentSteps } from './comment-steps.ts'
import type { Context, EventMap, FeatureContext } from './context.ts'
import { type Features, loadFeatures } from './features.ts'
import { longWorkSteps } from './long-work.ts'
import { otherSteps } from './other-steps.ts'
import type { Settings } from './settings.ts'
import { stepsFor } from './steps.ts'
import { HIDDEN_DISCUSSIONS, PICTURE_ROUTES } from './switched-off.ts'

const DISCUSSION = 'forum.discussion'

export function featuresInUse(features: Features): Feature<FeatureContext>[] {
  return [httpBasics(), ...Object.values(features)].filter((feature) => feature !== undefined)
}

/** The first route that matches answers, so `/discussions/new` must come before `/discussions/:name`. */
function fixedPathsFirst(routes: Route<FeatureContext>[]): Route<FeatureContext>[] {
  const isPattern = ({ path }: Route<FeatureContext>): number => Number(/[:*]/.test(path))
  return routes.toSorted((a, b) => isPattern(a) - isPattern(b))
}

/** Puts an instance together. `ownRoutes` come before those of the features. */
export async function buildInstance(settings: Settings, ownRoutes: Route<FeatureContext>[]): Promise<Context> {
  const features = await loadFeatures(settings)
  const inUse = featuresInUse(features)
  const sections = mergeSections([...inUse.flatMap((each) => each.adminSections ?? []), ...hostSections(settings)])
  const [attachments, forum, inbox] = [features.attachments?.steps, features.forum?.steps, features.inbox?.steps]
  const takesFiles = settings.attachments.enabled ? attachments : undefined

  // Steps are called only once `context`, below, is whole.
  const instance = (): Context => context
  const { events: commentEvents, envelopes, ...steps } = commentSteps(features, stepsFor(instance))
  const { events: otherEvents, exporters } = otherSteps(features, stepsFor(instance))

  const opened = await openPlatform(settings, {
    templateGlobals: { features: settings.features },
    mayLeave: inbox && ((mail) => inbox.admitOutgoing(context, mail)),
  })
  const platform = { ...opened, settings }
  async function openServices() {
    const targetTypes = { [DISCUSSION]: forum?.discussionType(platform, instance) ?? HIDDEN_DISCUSSIONS }
    return {
      commentTypes: await openCommentTypes(platform, { commentTypes: [FileComment, Pingback], targetTypes }),
      policies: new Policies(platform.sites, settings.moderation.policies),
      blocklists: new Blocklists(platform, settings.moderation.blocklists),
      fileStorage: await openFileStorage(platform),
    }
  }
  const { commentTypes, policies, blocklists, fileStorage } = await openServices().catch(async (error) => {
    await platform.close()
    throw error
  })

  const context: Context = {
    ...platform,
    features,
    longWork: new LongWorkRunner(platform.db, platform.jobs, longWorkSteps(features, instance)),
    events: createEvents<EventMap>(platform.log, { ...otherEvents, ...commentEvents }),
    routes: fixedPathsFirst([
      ...ownRoutes,
      ...(features.files ? [] : PICTURE_ROUTES),
      ...inUse.flatMap((each) => [...(each.routes ?? []), ...(each.optionalRoutes?.(settings) ?? [])]),
      ...sections.flatMap((section) => section.routes),
    ]),
    adminLinks: sections.map(({ count, ...link }) => ({
      ...link,
      count: count && ((viewer) => count(context, viewer)),
    })),
    navigation: async (call) => (await Promise.all(inUse.map((each) => each.navigation?.(context, call) ?? []))).flat(),
    identify: (call) => features.people.steps.identifyRequest(context, call),

    people: { exporters },
    comments: {
      ...commentTypes,
      ...steps,
      attachedFiles: async (ids) => attachments?.attachedFiles(context, ids) ?? new Map(),
    },
    commentPages: {
      cache: new PageCache(settings.cacheMegabytes),
      audience: new Audience(platform),
      slots: {
        afterBody: attachments ? ['attachments/list'] : [],
        actions: inbox && takesCommentsByMail(platform) ? ['inbox/by-mail'] : [],
        form: [settings.moderation.captcha?.html && 'moderation/captcha', takesFiles && 'attachments/field'].flatMap(
          (name) => name || [],
        ),
      },
      readMultipart: takesFiles && ((call) => takesFiles.readCommentForm(context, call)),
    },
    moderation: { policies, blocklists },
    files: {
      ...fileStorage,
      isAttachedFor: async (file, viewer) => attachments?.isAttachedFor(context, file, viewer) ?? false,
      commentLinkOf: async (file) => attachments?.commentLinkOf(context, file),
    },
    notifications: { envelopes },
    webhooks: { receivers: settings.webhooks.map((endpoint) => new Receiver(endpoint)) },
    forum: { addressOf: (group) => inbox?.addressOfGroup(context, group) },
    search: { forum: forum?.functions },
    inbox: { forum: forum?.functions, takesFiles: attachments !== undefined },
  }
  return context
}
