import { createLogger, type Logger, publicUrl, type SettingsOf, serverSettings } from './config/index.ts'
import { type Database, databaseSettings, openDatabase } from './db/index.ts'
import { Catalogue, i18nSettings } from './i18n/index.ts'
import { Jobs } from './jobs/index.ts'
import { limitSettings, RateLimits } from './limits/index.ts'
import { type Mail, Mailer, mailSettings } from './mailer/index.ts'
import { Markup, markupSettings } from './markup/index.ts'
import { Sites, siteSettings } from './sites/index.ts'
import { Templates, templateSettings } from './templates/index.ts'
import { loadSecret, Tokens } from './tokens/index.ts'

export const platformSettings = {
  ...serverSettings,
  ...databaseSettings,
  ...siteSettings,
  ...i18nSettings,
  ...templateSettings,
  ...markupSettings,
  ...mailSettings,
  ...limitSettings,
}

export type Settings = SettingsOf<typeof platformSettings>

/**
 * One running instance: the first argument of nearly every function. These are the parts that all features share.
 * Each feature's context.ts names what it needs besides.
 */
export interface Context {
  readonly settings: Settings
  /** The public address, with no trailing slash. */
  readonly url: string
  readonly sites: Sites
  readonly log: Logger
  readonly db: Database
  readonly tokens: Tokens
  /** A feature's context adds `enqueue`, for its own kinds of job. */
  readonly jobs: Omit<Jobs, 'enqueue'>
  readonly catalogue: Catalogue
  readonly templates: Templates
  readonly markup: Markup
  readonly mailer: Mailer
  readonly limits: RateLimits
  /** Aborted when the instance starts to close. */
  readonly closing: AbortSignal
  /** Runs `stop` as the instance closes, the latest first, while the database is open. Gives a way to cancel that. */
  onClose(stop: () => unknown): () => void
  close(): Promise<void>
}

export async function openPlatform(
  settings: Settings,
  { templateGlobals, mayLeave }: { templateGlobals: object; mayLeave?(mail: Mail): Promise<boolean> },
): Promise<Context & { jobs: Jobs }> {
  const url = publicUrl(settings)
  const log = settings.logger ?? createLogger()
  const sites = new Sites(settings.sites, url)
  const markup = new Markup(settings)
  const catalogue = new Catalogue(settings)
  const globals = { root: url, brand: settings.name, contact: settings.mail.contact, ...templateGlobals }
  const templates = new Templates(settings, catalogue, globals)
  const tokens = new Tokens(settings.secret ?? loadSecret(settings.data), settings.previousSecrets)
  const db = await openDatabase(settings, log)
  const jobs = new Jobs(db, log)
  const mailer = new Mailer({ settings, url, db, tokens, catalogue, jobs, templates, log, mayLeave })
  const limits = new RateLimits(db, tokens, settings)
  jobs.addChore(() => limits.sweep())

  const closing = new AbortController()
  const stops = new Set<() => unknown>()
  let closed: Promise<void> | undefined
  async function close(): Promise<void> {
    closing.abort()
    for (let stop = [...stops].pop(); stop && stops.delete(stop); stop = [...stops].pop()) await stop()
    await jobs.stop()
    await mailer.close()
    await db.close()
  }

  return {
    ...{ settings, url, sites, log, db, tokens, jobs, catalogue, templates, markup, mailer, limits },
    closing: closing.signal,
    onClose(stop) {
      stops.add(stop)
      return () => void stops.delete(stop)
    },
    close: () => (closed ??= close()),
  }
}
