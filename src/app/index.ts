import type { Route } from '../http/index.ts'
import { parseSettings } from '../platform/config/index.ts'
import { buildInstance, featuresInUse } from './build.ts'
import type { Context, FeatureContext } from './context.ts'
import { type Settings, settingsSchema } from './settings.ts'
import { requireKnownSecret } from './shared-secret.ts'

export type { Context, EventMap, FeatureContext } from './context.ts'
export { type Options, type Settings, settingsSchema } from './settings.ts'
export { forgetSecret, requireGivenSecret, requireKnownSecret } from './shared-secret.ts'

/** What the demo adds to an instance. */
export interface Additions {
  adjust?(settings: Settings): Settings
  routes?: Route<FeatureContext>[]
}

/** An instance with all its features. It does no work of its own accord until it is started. */
export async function openInstance(options: unknown, { adjust, routes = [] }: Additions = {}): Promise<Context> {
  const settings = parseSettings(settingsSchema, options)
  const context = await buildInstance(adjust?.(settings) ?? settings, routes)
  const { jobs, templates } = context
  try {
    for (const feature of featuresInUse(context.features)) {
      templates.extend((liquid) => feature.addTemplateTags?.(context, liquid))
      for (const chore of feature.chores ?? []) jobs.addChore(() => chore(context))
      for (const [kind, handler] of Object.entries(feature.jobs ?? {})) {
        const { lane } = handler
        if ('once' in handler) jobs.handleOnce(kind, (tx, payload: never) => handler.once(context, tx, payload), lane)
        else jobs.handle(kind, (payload: never) => handler(context, payload), lane)
      }
      await feature.onOpen?.(context)
    }
    return context
  } catch (error) {
    await context.close()
    throw error
  }
}

/** A process both serves and works, unless it leaves one of these to others. */
export async function startInstance(context: Context, { serve = true, work = true } = {}): Promise<void> {
  await requireKnownSecret(context)
  for (const feature of featuresInUse(context.features)) {
    if (serve) await feature.onServe?.(context)
    const working = work && feature.worker?.(context)
    if (working) context.onClose(() => working)
  }
  if (!work) return
  await context.longWork.resume()
  context.jobs.start()
}

/** What `moothall check` finds wrong with the stored data. */
export async function checkInstance(context: Context): Promise<string[]> {
  const problems: string[][] = []
  for (const feature of featuresInUse(context.features)) problems.push((await feature.check?.(context)) ?? [])
  return problems.flat()
}
