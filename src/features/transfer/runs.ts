import { sql as fragment, type Selectable } from 'kysely'
import { logAction } from '../../platform/action-log/index.ts'
import { deleteInBatches, type Tables } from '../../platform/db/index.ts'
import { MoothallError } from '../../platform/errors/index.ts'
import { cleanLine } from '../../platform/markup/index.ts'
import { DAY_MS } from '../../platform/time.ts'
import type { Viewer } from '../../platform/viewer/index.ts'
import type { Context } from './context.ts'
import type { ImportOptions, Progress } from './importing/import-files.ts'
import type { ImportReport } from './importing/tally.ts'
import type { NamedFile } from './input/source.ts'
import { dropFiles, fetchFiles, filesGone, KEPT_MS, keepFiles } from './kept-files.ts'
import { importFiles } from './tasks.ts'
import { explainOnPage, pageTranslator } from './wording.ts'

const HEARTBEAT_MS = 1000
const SILENT_FOR_MS = 120_000
const REPORTS = '/admin/import/'
const LISTED_RUNS = 10
const UNLISTED_KEPT_DAYS = 30

type State =
  | { name: 'running'; progress: Progress }
  | { name: 'done' | 'rehearsed'; report: ImportReport }
  | { name: 'failed'; message: string }
  | { name: 'interrupted' }

/** An import that goes on in a server. It is kept in the database, so any process can show it. */
export interface ImportRun {
  id: number
  files: string
  startedAt: Date
  state: State
  options: ImportOptions
  /** The names of its files, while they are kept for another run. */
  keptFiles: string[]
}

export interface RunRequest {
  files: NamedFile[]
  options: ImportOptions
  /** The run whose kept files are to be fetched to the paths of `files`. */
  filesOf?: number | undefined
  /** Keeps the files, unless they are imported. */
  keep?: boolean
  /** Requests with the same key start one run. */
  key?: string | null
}

function runOf(row: Selectable<Tables['mh_imports']>): ImportRun {
  const state: State = JSON.parse(row.state)
  const age = Date.now() - row.updated_at
  return {
    id: row.id,
    files: row.files,
    startedAt: new Date(row.started_at),
    state: state.name === 'running' && age > SILENT_FOR_MS ? { name: 'interrupted' } : state,
    options: JSON.parse(row.options ?? '{}'),
    keptFiles: row.kept_files && age < KEPT_MS ? JSON.parse(row.kept_files) : [],
  }
}

export async function latestRuns({ db }: Context): Promise<ImportRun[]> {
  const rows = await db.sql.selectFrom('mh_imports').selectAll().orderBy('id', 'desc').limit(LISTED_RUNS).execute()
  return rows.map(runOf)
}

export async function findRun({ db }: Context, id: number): Promise<ImportRun> {
  const row = await db.sql.selectFrom('mh_imports').selectAll().where('id', '=', id).executeTakeFirst()
  if (row) return runOf(row)
  throw new MoothallError('not_found', 'There is no such import.', { status: 404 })
}

/** Drops old runs that nothing leads to: they have left the list, and the log has no link to their report. */
export async function pruneRuns({ db }: Context): Promise<void> {
  const listed = db.sql.selectFrom('mh_imports').select('id').orderBy('id', 'desc').limit(LISTED_RUNS)
  const link = db.sql
    .selectFrom('mh_actions')
    .select('id')
    .where('path', '=', fragment<string>`${fragment.lit(REPORTS)} || ${fragment.ref('mh_imports.id')}`)
  const oldest = Date.now() - UNLISTED_KEPT_DAYS * DAY_MS
  await deleteInBatches(db, 'mh_imports', (run) =>
    run.and([run('updated_at', '<', oldest), run('id', 'not in', listed), run.not(run.exists(link))]),
  )
}

function failure(context: Context, { locale }: Viewer, error: unknown): State {
  if (context.closing.aborted) return { name: 'interrupted' }
  if (error instanceof MoothallError) return { name: 'failed', message: explainOnPage(context, error, locale) }
  context.log.error({ err: error }, 'An import failed')
  return { name: 'failed', message: context.catalogue.translator(locale)('import.crashed') }
}

const columnsOf = (state: State) => ({ state: JSON.stringify(state), updated_at: Date.now() })
const NOT_BEGUN: Progress = { step: 'reading', fraction: 0, comments: 0 }

async function run(context: Context, viewer: Viewer, id: number, subject: string, request: RunRequest): Promise<void> {
  const { files, options, filesOf, keep } = request
  const warn = (err: unknown): void =>
    context.log.warn({ err }, 'The progress or the files of an import were not saved')
  let progress = NOT_BEGUN
  let saving: Promise<unknown> = Promise.resolve()
  function save(state: State): Promise<unknown> {
    const write = () =>
      context.db.write(async (tx) => {
        await tx.updateTable('mh_imports').set(columnsOf(state)).where('id', '=', id).execute()
        const action = { action: 'import.finished', subject, path: REPORTS + id }
        if (state.name === 'done') await logAction(tx, viewer.person, action)
      })
    saving = saving.then(write).catch(warn)
    return saving
  }

  async function work(): Promise<State> {
    if (filesOf) await fetchFiles(context, filesOf, files)
    const t = pageTranslator(context, viewer.locale)
    const watched: ImportOptions = { ...options, onProgress: (latest) => (progress = latest) }
    const state = await importFiles(context, files, watched, t).then(
      (report): State => ({ name: report.dryRun ? 'rehearsed' : 'done', report }),
      (error) => failure(context, viewer, error),
    )
    if (state.name === 'interrupted') return state
    try {
      if (keep && state.name !== 'done') await keepFiles(context, id, files)
      if (filesOf) await dropFiles(context, filesOf)
    } catch (error) {
      warn(error)
      await dropFiles(context, id).catch(warn)
    }
    return state
  }

  const heartbeat = setInterval(() => save({ name: 'running', progress }), HEARTBEAT_MS)
  const state = await work().catch((error) => failure(context, viewer, error))
  clearInterval(heartbeat)
  await save(state)
}

/** Starts an import and gives its id at once. `ended` never rejects. */
export async function startRun(
  context: Context,
  viewer: Viewer,
  files: NamedFile[],
  options: ImportOptions,
  more: Partial<RunRequest> = {},
): Promise<{ id: number; ended?: Promise<void> }> {
  const { sql } = context.db
  const { key = null } = more
  const names = cleanLine(files.map(({ name }) => name).join(', '), 200)
  const row = { files: names, options: JSON.stringify(options), request_key: key, started_at: Date.now() }
  const insert = sql.insertInto('mh_imports').values({ ...row, ...columnsOf({ name: 'running', progress: NOT_BEGUN }) })
  const unlessRepeated = insert.onConflict((conflict) => conflict.doNothing()).returning('id')
  const added = files.length > 0 && (await unlessRepeated.executeTakeFirst())
  if (added) return { id: added.id, ended: run(context, viewer, added.id, names, { ...more, files, options }) }
  // A second tap may come after the first has ended and dropped the files.
  return sql.selectFrom('mh_imports').select('id').where('request_key', '=', key).executeTakeFirstOrThrow(filesGone)
}
