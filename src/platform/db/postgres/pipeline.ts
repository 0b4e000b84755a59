import type { CompiledQuery, QueryResult } from 'kysely'
import type pg from 'pg'
import { systemCode } from '../../errors/index.ts'
import { isStatement } from '../statement.ts'

const MAX_PREPARED = 200
const MAX_PREPARED_PARAMETERS = 50
/** A plan that was made for a small table is slow once the table has grown. */
const USES_PER_PLAN = 1000
/** "Cached plan must not change result type": a newer release has added a column under a running process. */
const STALE_RESULT_TYPE = '0A000'
const WRITES = ['INSERT', 'UPDATE', 'DELETE', 'MERGE']

type SendAt = (send: () => void) => void

/** Only where one plan suits all values: the hot statements, and a short insert of values. */
function isWorthPreparing(query: CompiledQuery): boolean {
  const node = query.query
  const insertsValues = node.kind === 'InsertQueryNode' && node.values?.kind === 'ValuesNode'
  return isStatement(query) || (insertsValues && query.parameters.length <= MAX_PREPARED_PARAMETERS)
}

/**
 * One connection, on which a query is sent without waiting for the one before. A round trip costs more than most of our
 * queries do, so those that are asked for together leave together. Behind a pooler it sends one at a time, unprepared.
 */
export class Pipeline {
  readonly client: pg.PoolClient
  readonly #names = new Map<string, string>()
  #nextName = 0
  #uses = 0
  #holding = false
  #last: Promise<unknown> = Promise.resolve()

  constructor(client: pg.PoolClient) {
    this.client = client
  }

  /** `sendAt` says how long to wait for more queries. */
  run<Row>(query: CompiledQuery, sendAt: SendAt = process.nextTick): Promise<QueryResult<Row>> {
    if (this.client.pipeline) {
      this.#holdUntil(sendAt)
      return this.#send(query, this.#nameOf(query))
    }
    const result = this.#last.then(() => this.#send<Row>(query))
    this.#last = result.catch(() => {})
    return result
  }

  async #send<Row>(query: CompiledQuery, name?: string): Promise<QueryResult<Row>> {
    // A failure here is one of the connection or the transaction, which the next query reports.
    if (name && ++this.#uses % USES_PER_PLAN === 0) this.client.query('discard plans').catch(() => {})
    try {
      const { command, rowCount, rows } = await this.client.query({
        name,
        text: query.sql,
        values: [...query.parameters],
      })
      // PostgreSQL answers so when asked to commit a transaction in which a statement failed.
      if (command === 'ROLLBACK' && query.sql === 'commit') throw new Error('The transaction had already failed')
      return { rows: rows ?? [], numAffectedRows: WRITES.includes(command) ? BigInt(rowCount ?? 0) : undefined }
    } catch (error) {
      if (!name || systemCode(error) !== STALE_RESULT_TYPE) throw error
      this.#names.clear()
      // Inside a transaction this fails too, but the next one finds the connection mended.
      return this.#send(query)
    }
  }

  #holdUntil(sendAt: SendAt): void {
    if (this.#holding) return
    const { stream } = this.client.connection
    this.#holding = true
    stream.cork()
    sendAt(() => {
      this.#holding = false
      stream.uncork()
    })
  }

  #nameOf(query: CompiledQuery): string | undefined {
    if (!this.#names.has(query.sql) && this.#nextName < MAX_PREPARED && isWorthPreparing(query)) {
      this.#names.set(query.sql, `moothall_${this.#nextName++}`)
    }
    return this.#names.get(query.sql)
  }
}
