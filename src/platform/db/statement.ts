import {
  type Compilable,
  type CompiledQuery,
  type DatabaseConnection,
  type Expression,
  PostgresAdapter,
  type RawBuilder,
  type SqlBool,
  sql,
} from 'kysely'
import type { Sql, Tx } from './database.ts'

class Slot {
  readonly name: string

  constructor(name: string) {
    this.name = name
  }
}

const slots = new Proxy({}, { get: (_target, name) => new Slot(String(name)) })

/** What the two databases spell differently. */
export interface Idioms {
  /** `column in (…)` with the list as one parameter, so that the text is the same for any length. */
  whereIn(column: string, ids: readonly number[]): Expression<SqlBool>
  /** Several columns as the text of one JSON array. */
  packed(columns: readonly string[]): RawBuilder<string>
}

const refs = (columns: readonly string[]): Expression<unknown> => sql.join(columns.map((name) => sql.ref(name)))

const SQLITE: Idioms = {
  whereIn: (column, ids) => sql`${sql.ref(column)} in (select value from json_each(${ids}))`,
  packed: (columns) => sql`json_array(${refs(columns)})`,
}

const POSTGRES: Idioms = {
  whereIn: (column, ids) => sql`${sql.ref(column)} = any(${ids})`,
  packed: (columns) => sql`json_build_array(${refs(columns)})::text`,
}

const statementIds = new WeakSet<object>()

/** Whether the query was made by `statement`. */
export function isStatement({ queryId }: CompiledQuery): boolean {
  return statementIds.has(queryId)
}

const connections = new WeakMap<Sql, DatabaseConnection>()

/**
 * Lets statements go straight to the transaction's connection. Kysely would make each wait for the one before, whereas
 * our drivers take several at once, and keep their order.
 */
export async function skipQueueOf(tx: Tx): Promise<void> {
  await tx.getExecutor().provideConnection(async (connection) => connections.set(tx, connection))
}

export type Statement<Values, Row> = (sql: Sql, values: Values) => Promise<Row[]>

/**
 * A query for hot paths, where building it would cost more than running it. `build` is called once for each
 * database, with stand-ins for the values: it may pass them to Kysely, but not look at them. On PostgreSQL, a write
 * that returns nothing is not waited for: if it fails, so does the transaction's next query or its commit.
 */
export function statement<Values extends object, Row>(
  build: (sql: Sql, values: Values, idioms: Idioms) => Compilable<Row>,
): Statement<Values, Row> {
  const compiled = new WeakMap<object, CompiledQuery<Row>>()
  return async (db, values) => {
    // A database shares its adapter with its transactions.
    const executor = db.getExecutor()
    let query = compiled.get(executor.adapter)
    if (!query) {
      query = build(db, slots as Values, executor.adapter instanceof PostgresAdapter ? POSTGRES : SQLITE).compile()
      compiled.set(executor.adapter, query)
      statementIds.add(query.queryId)
    }
    const parameters = query.parameters.map((each) => (each instanceof Slot ? Reflect.get(values, each.name) : each))
    const bound = { sql: query.sql, query: query.query, queryId: query.queryId, parameters }
    const own = connections.get(db)
    const running = own?.executeQuery<Row>(bound) ?? executor.provideConnection((any) => any.executeQuery<Row>(bound))
    return (await running).rows
  }
}
