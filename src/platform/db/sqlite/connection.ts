import Sqlite from 'better-sqlite3'
import type { CompiledQuery, QueryResult } from 'kysely'
import { LRUCache } from 'lru-cache'

export const IN_MEMORY = ':memory:'
const BUSY_TIMEOUT_MS = 10_000
const CACHED_STATEMENTS = 500

type Row = Record<string, unknown>

interface Prepared {
  statement: Sqlite.Statement<unknown[], unknown[]>
  toRow(values: unknown[]): Row
}

// SQLite has no booleans or arrays. Converting here lets the rest of the code treat the databases alike.
export function bind({ parameters }: CompiledQuery): unknown[] {
  return parameters.map((value) => {
    if (typeof value === 'boolean') return Number(value)
    return Array.isArray(value) ? JSON.stringify(value) : value
  })
}

/** Taking arrays from the driver and naming their values here is twice as quick as its own objects. */
function rowMaker(statement: Prepared['statement']): Prepared['toRow'] {
  let names: string[] = []
  let booleans: string[] = []
  let blank: Row = {}
  return (values) => {
    // A table that gains a column changes what `select *` gives.
    if (values.length !== names.length) {
      const columns = statement.columns()
      names = columns.map(({ name }) => name)
      booleans = columns.filter(({ type }) => type?.toLowerCase() === 'boolean').map(({ name }) => name)
      blank = Object.fromEntries(names.map((name) => [name, null]))
    }
    const row = { ...blank }
    for (let index = 0; index < names.length; index++) row[names[index] as string] = values[index]
    for (const name of booleans) if (row[name] !== null) row[name] = row[name] === 1
    return row
  }
}

/** One open handle on the file, with its prepared statements. */
export class Connection {
  readonly handle: Sqlite.Database
  readonly #statements = new LRUCache<string, Prepared>({ max: CACHED_STATEMENTS })

  constructor(file: string) {
    this.handle = new Sqlite(file, { timeout: BUSY_TIMEOUT_MS })
    this.handle.pragma('synchronous = FULL')
    this.handle.pragma('foreign_keys = ON')
  }

  prepare(text: string): Prepared {
    let prepared = this.#statements.get(text)
    if (!prepared) {
      const statement = this.handle.prepare<unknown[], unknown[]>(text)
      if (statement.reader) statement.raw()
      prepared = { statement, toRow: rowMaker(statement) }
      // A pragma may take effect as it is prepared, so it cannot be run again from the cache.
      if (!/^pragma/i.test(text)) this.#statements.set(text, prepared)
    }
    return prepared
  }

  run(text: string): void {
    this.prepare(text).statement.run()
  }

  execute<Result>(query: CompiledQuery): QueryResult<Result> {
    const { statement, toRow } = this.prepare(query.sql)
    if (!statement.reader) {
      const { changes, lastInsertRowid } = statement.run(bind(query))
      return { rows: [], numAffectedRows: BigInt(changes), insertId: BigInt(lastInsertRowid) }
    }
    return { rows: statement.all(bind(query)).map(toRow) as Result[] }
  }

  *iterate<Result>(query: CompiledQuery): Generator<Result> {
    const { statement, toRow } = this.prepare(query.sql)
    for (const values of statement.iterate(bind(query))) yield toRow(values) as Result
  }
}
