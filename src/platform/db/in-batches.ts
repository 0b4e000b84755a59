import { setImmediate as nextTurn } from 'node:timers/promises'
import { type Expression, type ExpressionBuilder, expressionBuilder, type SqlBool, sql } from 'kysely'
import type { Database, Sql, Tables } from './database.ts'

const ROWS_AT_ONCE = 1000

type Filter<Table extends keyof Tables> = (row: ExpressionBuilder<Tables, Table>) => Expression<SqlBool>

/** Deletes any number of small rows by short statements. Outside a transaction, each commits by itself. */
export async function deleteInBatches<Table extends keyof Tables>(
  db: Database,
  table: Table,
  filter: Filter<Table>,
  executor: Sql = db.sql,
): Promise<void> {
  const [name, place] = [sql.table(table), sql.raw(db.dialect === 'sqlite' ? 'rowid' : 'ctid')]
  const some = sql`select ${place} from ${name} where ${filter(expressionBuilder())} limit ${sql.lit(ROWS_AT_ONCE)}`
  // Given `in`, PostgreSQL may read the whole table.
  const among = db.dialect === 'sqlite' ? sql`in (${some})` : sql`= any(array(${some}))`
  const batch = sql`delete from ${name} where ${place} ${among}`
  while (Number((await batch.execute(executor)).numAffectedRows) === ROWS_AT_ONCE);
}

type Limited<Row> = { limit(rows: number): { execute(): Promise<Row[]> } }

/** Reads a long result in pages, and lets requests in between them. `after` orders it, and starts past the given row. */
export async function* pages<Last, Row extends Last>(
  size: number,
  after: (last?: Last) => Limited<Row>,
): AsyncGenerator<Row[]> {
  for (let last: Row | undefined; ; ) {
    const rows: Row[] = await after(last).limit(size).execute()
    if (rows.length > 0) yield rows
    last = rows[size - 1]
    if (!last) return
    await nextTurn()
  }
}
