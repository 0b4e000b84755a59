import {
  type CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  DummyDriver,
  Kysely,
  type QueryResult,
} from 'kysely'
import { MoothallError } from '../errors/index.ts'
import { Turns } from '../offload/index.ts'
import type { Sql, Tables } from './database.ts'

export const SLOW_READ_LIMIT_MS = 10_000
const LIMITS = { atOnce: 2, maxWaiting: 200 }

type Read = <Row>(query: CompiledQuery<Row>) => Promise<QueryResult<Row>>

export function searchTooSlow(cause: unknown): MoothallError {
  const message = 'This search took too long. Try fewer words, or rarer ones.'
  return new MoothallError('search_too_slow', message, { status: 422, field: 'q', cause })
}

/** A query builder for `dialect` whose queries take turns, and are run by `read`. */
export function slowReads(dialect: Dialect, read: Read): Sql {
  const turns = new Turns(LIMITS)
  const connection: DatabaseConnection = {
    executeQuery: <Row>(query: CompiledQuery) => turns.take(() => read(query as CompiledQuery<Row>)),
    async *streamQuery(query) {
      yield await this.executeQuery(query)
    },
  }
  return new Kysely<Tables>({
    dialect: {
      createDriver: () => Object.assign(new DummyDriver(), { acquireConnection: async () => connection }),
      createAdapter: () => dialect.createAdapter(),
      createIntrospector: (db) => dialect.createIntrospector(db),
      createQueryCompiler: () => dialect.createQueryCompiler(),
    },
  })
}
