import { sql } from 'kysely'
import { LATEST_MIGRATION, type Sql } from '../../../platform/db/index.ts'
import { describeError, MoothallError } from '../../../platform/errors/index.ts'
import { RENDERER_VERSION } from '../../../platform/markup/index.ts'
import { holdContent } from '../../files/index.ts'
import type { Context } from '../context.ts'
import type { Status } from '../importing/records.ts'
import type { Tally } from '../importing/tally.ts'
import type { TextFile } from '../input/text-file.ts'
import { withScratchFolder } from '../scratch-folder.ts'
import { damaged, type Line, type Lines, readArchive, readHeader, type TableStart, type Value } from './archive.ts'
import { secretDigest } from './export.ts'
import { loadTables, NOTES } from './load.ts'
import { type PortableTable, portableTables } from './tables.ts'
import { upgradedTables } from './upgrade.ts'

const COMMENTS = 'mh_comments'
const BATCH_ROWS = 1000

const isTableStart = (line: Line): line is TableStart => typeof line === 'object' && 'table' in line

type Change = (comment: Record<string, Value>) => void | Promise<void>

/** The lines, with each row of the comments' table as `change` leaves it. */
async function* withComments(file: TextFile, change: Change): AsyncGenerator<Line> {
  let columns: string[] | undefined
  for await (const line of readArchive(file)) {
    if (isTableStart(line)) columns = line.table === COMMENTS ? line.columns : undefined
    if (!columns || !Array.isArray(line)) yield line
    else {
      const comment = Object.fromEntries(columns.map((name, index) => [name, line[index] ?? null]))
      await change(comment)
      yield Object.values(comment)
    }
  }
}

/** Reads the file through, and gives the tables that have rows in it. */
async function filledTables(lines: Lines): Promise<TableStart[]> {
  const filled = new Set<TableStart>()
  let start: TableStart | undefined
  for await (const line of lines) {
    if (isTableStart(line)) start = line
    else if (start && Array.isArray(line)) filled.add(start)
  }
  return [...filled]
}

function checkFit(name: string, starts: TableStart[], tables: PortableTable[]): void {
  for (const { table, columns } of starts) {
    const known = tables.find((each) => each.name === table)?.columns.map((column) => column.name)
    const lacking = columns.find((column) => !known?.includes(column))
    if (!lacking) continue
    const what = known ? `the column ${table}.${lacking}` : `the table ${table}`
    const message = `${name} has ${what}, which this installation lacks. Use settings that define the same comment and file types (--config).`
    throw new MoothallError('import_unknown_table', message)
  }
}

async function firstTableInUse(db: Sql, tables: PortableTable[]): Promise<string | undefined> {
  for (const { name, storedAs } of tables) {
    if (name === NOTES) continue
    if ((await sql`select 1 from ${sql.table(name)} limit 1`.execute(db)).rows.length > 0) return storedAs
  }
  return undefined
}

function notEmpty(name: string, table: string): MoothallError {
  const message = `${name} is a whole installation, and this one already has other data (in ${table}). Import it into an empty data folder or database. To add its comments to those here, export them as CSV.`
  return new MoothallError('import_not_empty', message, { status: 409 })
}

/** The number of the file's comments, if this installation has every one of them. */
async function countIfAllPresent({ db }: Context, file: TextFile): Promise<number | undefined> {
  const wanted = new Map<number, Value | undefined>()
  let [read, present] = [0, 0]
  async function lookUp(): Promise<void> {
    const ids = [0, ...wanted.keys()]
    const found = await db.sql.selectFrom(COMMENTS).select(['id', 'created_at']).where('id', 'in', ids).execute()
    present += found.filter(({ id, created_at }) => wanted.get(id) === created_at).length
    wanted.clear()
  }
  const lines = withComments(file, async ({ id, created_at }) => {
    wanted.set(Number(id), created_at)
    if (++read % BATCH_ROWS === 0) await lookUp()
  })
  await filledTables(lines)
  await lookUp()
  return read > 0 && present === read ? read : undefined
}

async function storeContents(context: Context, file: TextFile): Promise<void> {
  const lines = readArchive(file)
  let line: Line | undefined
  async function* pieces(): AsyncGenerator<Buffer> {
    for (line = (await lines.next()).value; typeof line === 'string'; line = (await lines.next()).value) {
      yield Buffer.from(line, 'base64')
    }
  }
  try {
    await lines.next()
    line = (await lines.next()).value
    while (typeof line === 'object' && 'content' in line) {
      const expected = line.content
      const { sha256 } = await holdContent(context, pieces())
      if (sha256 !== expected) throw damaged(file.name, `the stored file ${expected} does not match its checksum`)
    }
  } finally {
    await lines.return(undefined)
  }
}

/** The file's HTML is not believed: it is made again from the source, or sanitized where that cannot be done. */
async function renderAgain({ markup }: Context, comment: Record<string, Value>): Promise<void> {
  const html = String(comment.html)
  const remoteImages = html.includes('<img')
  const fromSource = await markup
    .render(String(comment.source), { markup: String(comment.markup), remoteImages, lenient: true })
    .catch(() => undefined)
  comment.html = (fromSource ?? (await markup.render(html, { markup: 'html', remoteImages, lenient: true }))).html
  if (fromSource) comment.renderer_version = RENDERER_VERSION
}

async function store(context: Context, file: TextFile, tables: PortableTable[]): Promise<void> {
  const { db } = context
  try {
    await db.write(async (tx) => {
      await db.lock(tx, 'import')
      const inUse = await firstTableInUse(tx, tables)
      if (inUse) throw notEmpty(file.name, inUse)
      const lines = withComments(file, (comment) => renderAgain(context, comment))
      await loadTables(db, tx, tables, lines)
    })
  } catch (cause) {
    if (cause instanceof MoothallError) throw cause
    const message = `The database refused a row of ${file.name}, and nothing was imported: ${describeError(cause)}.`
    throw new MoothallError('import_malformed', message, { cause })
  }
}

/** Fills an empty installation from an export, with every key as it was, in one transaction. */
export function importInstallation(context: Context, file: TextFile, tally: Tally, dryRun: boolean): Promise<void> {
  return withScratchFolder(async (folder) => {
    const { migration, secretDigest: digest } = readHeader(file, LATEST_MIGRATION)
    const current =
      migration === LATEST_MIGRATION
        ? file
        : await upgradedTables(file, { migration, starts: await filledTables(readArchive(file)) }, folder, context.log)

    const tables = await portableTables(context.db, context.settings.tablePrefix)
    const inUse = await firstTableInUse(context.db.sql, tables)
    if (inUse) {
      const count = await countIfAllPresent(context, current)
      if (count === undefined) throw notEmpty(file.name, inUse)
      tally.read = count
      tally.skip('already imported', count)
      return
    }

    const counted = withComments(current, ({ thread_id, status, depth }) => {
      tally.read++
      tally.store(Number(thread_id), status as Status, Number(depth))
    })
    checkFit(file.name, await filledTables(counted), tables)
    if (digest !== secretDigest(context)) tally.note('otherSecret')
    if (dryRun) return
    await storeContents(context, file)
    await store(context, current, tables)
  })
}
