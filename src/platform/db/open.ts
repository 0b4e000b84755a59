import { join } from 'node:path'
import { z } from 'zod'
import type { Logger, SettingsOf } from '../config/index.ts'
import { type Database, type Engine, withTransactions } from './database.ts'
import { LATEST_MIGRATION, migrate } from './migrate.ts'
import { DEFAULT_PREFIX } from './table-prefix.ts'

export const SQLITE_FILE = 'moothall.sqlite'

const POSTGRES_URL = /^postgres(ql)?:\/\//i
const SQLITE_URL = /^(sqlite|file):(\/\/)?(?=.)/i
const URL_ADVICE = 'expected postgres://user:password@host/name or sqlite:path/to/file (DATABASE_URL)'
const PREFIX_ADVICE = 'expected up to 20 small letters, digits and underscores'

const databaseUrl = z.string().refine((url) => POSTGRES_URL.test(url) || SQLITE_URL.test(url), URL_ADVICE)
const prefix = z.string().regex(/^[a-z][a-z0-9_]{0,19}$/, PREFIX_ADVICE)

export const databaseSettings = { database: databaseUrl.optional(), tablePrefix: prefix.default(DEFAULT_PREFIX) }

type Settings = SettingsOf<typeof databaseSettings> & { data: string }

// Each driver loads only where it is used.
async function connect({ database, data, tablePrefix }: Settings, log: Logger): Promise<Engine> {
  if (database && POSTGRES_URL.test(database)) {
    return (await import('./postgres/open.ts')).openPostgres(database, tablePrefix, log)
  }
  const file = database?.replace(SQLITE_URL, '') ?? join(data, SQLITE_FILE)
  return (await import('./sqlite/open.ts')).openSqlite(file, tablePrefix)
}

/** Connects, and brings the tables up to date, or up to the migration that an old export was written at. */
export async function openDatabase(settings: Settings, log: Logger, upTo = LATEST_MIGRATION): Promise<Database> {
  const db = withTransactions(await connect(settings, log), (err) => log.error({ err }, 'A step after a commit failed'))
  try {
    await migrate(db, upTo)
    return db
  } catch (error) {
    await db.close()
    throw error
  }
}
