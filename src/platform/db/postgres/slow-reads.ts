import { type CompiledQuery, type Dialect, sql } from 'kysely'
import { systemCode } from '../../errors/index.ts'
import type { Sql } from '../database.ts'
import { SLOW_READ_LIMIT_MS, searchTooSlow, slowReads } from '../slow-reads.ts'

const QUERY_CANCELED = '57014'

/** They leave most of the pool to others. The limit is set in a transaction, which is safe behind PgBouncer too. */
export function postgresSlowReads(dialect: Dialect, pooled: Sql): Sql {
  return slowReads(dialect, async <Row>(query: CompiledQuery<Row>) => {
    try {
      return await pooled.transaction().execute(async (tx) => {
        await sql`set local statement_timeout = ${sql.lit(SLOW_READ_LIMIT_MS)}`.execute(tx)
        return tx.executeQuery(query)
      })
    } catch (error) {
      throw systemCode(error) === QUERY_CANCELED ? searchTooSlow(error) : error
    }
  })
}
