import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { sql } from 'kysely'
import { contentKey } from '../../src/features/files/index.ts'
// The one in transfer/index.ts would finish long work first.
import { exportFile } from '../../src/features/transfer/exporting/export-file.ts'
import { readCatalog } from '../../src/features/transfer/installation/catalog.ts'
import { loadTables } from '../../src/features/transfer/installation/load.ts'
import { portableTables } from '../../src/features/transfer/installation/tables.ts'
import { Comment, File } from '../../src/index.ts'
import { createStore } from '../../src/models/index.ts'
import { openDatabase } from '../../src/platform/db/index.ts'
import { emptyStorage, recordingLogger } from '../support/ground.ts'
import { HOST_TYPES } from './host-types.ts'

/*
 * A data set is a folder named after its format, the number of its last migration:
 *
 *   export.jsonl   what `moothall export` wrote
 *   rest.jsonl     in the same notation, the tables that an export leaves out: sessions, jobs and the like
 *   facts.jsonl    the time, the settings, what had been handed out, and what readers were shown
 */
export const DATA_SETS = join(import.meta.dirname, 'data-sets')

/** The migrations keep the first, and the search index is made from the comments. */
const DERIVED = /^(mh_migrations|mh_search|sqlite_)/

export const readLines = (file) =>
  readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
export const writeLines = (file, lines) =>
  writeFileSync(file, lines.map((line) => `${JSON.stringify(line)}\n`).join(''))

export async function storedTables({ db }) {
  const tables = (await readCatalog(db)).filter(({ name }) => !DERIVED.test(name))
  for (const table of tables) table.rows = (await sql`select * from ${sql.table(table.name)}`.execute(db.sql)).rows
  return tables
}

export async function writeDataSet(context, folder) {
  mkdirSync(folder, { recursive: true })
  await exportFile(context, join(folder, 'export.jsonl'), { force: true })
  const exported = (await portableTables(context.db, 'mh_')).map(({ name }) => name)
  const rest = (await storedTables(context)).filter(({ name }) => !exported.includes(name))
  const lines = rest.flatMap(({ name, columns, rows }) => [
    { table: name, columns: columns.map((column) => column.name), binary: [] },
    ...rows.map((row) => columns.map((column) => row[column.name])),
  ])
  writeLines(join(folder, 'rest.jsonl'), lines)
}

/** Lays the data out as its own release left it, on either database. Opening it then runs every later migration. */
export async function layOut(dialect, format) {
  const storage = await emptyStorage(dialect)
  const lines = ['export.jsonl', 'rest.jsonl'].flatMap((name) => readLines(join(DATA_SETS, format, name)))
  const db = await openDatabase({ ...storage, tablePrefix: 'mh_' }, recordingLogger(), Number(format))
  const own = [...HOST_TYPES.commentTypes, ...HOST_TYPES.files.types]
  await db.write((tx) => createStore(tx, { models: [Comment, File, ...own] }).sync(own))
  const tables = await readCatalog(db)
  const named = tables
    .filter(({ name }) => lines.some(({ table }) => table === name))
    .map((table) => ({ ...table, storedAs: table.name }))
  await db.write((tx) => loadTables(db, tx, named, lines)).finally(() => db.close())

  let file = ''
  for (const line of lines) {
    if (line.content) file = join(storage.data, 'uploads', contentKey(line.content))
    if (typeof line !== 'string') continue
    mkdirSync(dirname(file), { recursive: true })
    writeFileSync(file, Buffer.from(line, 'base64'), { flag: 'a' })
  }
  return storage
}
