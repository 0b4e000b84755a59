import { CompiledQuery, type DatabaseConnection, type Driver, type QueryResult, type TransactionSettings } from 'kysely'
import type pg from 'pg'
import { isStatement } from '../statement.ts'
import { Pipeline } from './pipeline.ts'

const [COMMIT, ROLLBACK] = [CompiledQuery.raw('commit'), CompiledQuery.raw('rollback')]

/** A hot statement that takes no lock, and so cannot keep others on its connection waiting. */
function isQuickRead(query: CompiledQuery): boolean {
  return isStatement(query) && query.query.kind === 'SelectQueryNode' && !query.query.endModifiers
}

/** A hot statement that gives nothing back. */
function isPlainWrite(query: CompiledQuery): boolean {
  const node = query.query
  return isStatement(query) && (node.kind === 'InsertQueryNode' || node.kind === 'UpdateQueryNode') && !node.returning
}

/** What Kysely takes for a connection. It takes one from the pool only when it must. */
class Route implements DatabaseConnection {
  readonly #driver: PipelinedDriver
  #own: Promise<Pipeline> | undefined
  #inTransaction = false
  #broken = false
  /** The first failure of a statement that nobody waited for. PostgreSQL then refuses the rest of the transaction. */
  #failure: unknown

  constructor(driver: PipelinedDriver) {
    this.#driver = driver
  }

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    if (!this.#own && this.#driver.sharesReads && isQuickRead(query)) return this.#driver.read(query)
    if (!this.#inTransaction || !isPlainWrite(query)) return this.#run(query)
    await this.#sendWithNext(query)
    return { rows: [] }
  }

  async *streamQuery<Row>(query: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    yield await this.executeQuery(query)
  }

  async begin({ isolationLevel, accessMode }: TransactionSettings): Promise<void> {
    const level = isolationLevel ? `isolation level ${isolationLevel}` : ''
    await this.#sendWithNext(CompiledQuery.raw(`begin ${level} ${accessMode ?? ''}`.trim()))
    this.#inTransaction = true
  }

  async commit(): Promise<void> {
    await this.#run(COMMIT)
    this.#inTransaction = false
  }

  async rollBack(): Promise<void> {
    // The error that led here is the one to report. A connection that cannot roll back is closed, which does the same.
    await this.#own?.then((own) => own.run(ROLLBACK)).catch(() => (this.#broken = true))
    this.#inTransaction = false
  }

  async release(): Promise<void> {
    const own = await this.#own?.catch(() => undefined)
    own?.client.release(this.#broken)
  }

  #connection(): Promise<Pipeline> {
    this.#own ??= this.#driver.take()
    return this.#own
  }

  async #run<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const own = await this.#connection()
    const result = await own.run<Row>(query).catch((error) => Promise.reject(this.#failure ?? error))
    if (this.#failure) throw this.#failure
    return result
  }

  async #sendWithNext(query: CompiledQuery): Promise<void> {
    const own = await this.#connection()
    own.run(query).catch((error) => (this.#failure ??= error))
  }
}

/** Does the work of Kysely's own driver, in fewer round trips. */
export class PipelinedDriver implements Driver {
  readonly #pool: pg.Pool
  readonly #pipelines = new WeakMap<pg.PoolClient, Pipeline>()
  /** The quick reads of one turn of the event loop, which share a connection. */
  #reads: { pipeline: Promise<Pipeline>; open: number } | undefined

  constructor(pool: pg.Pool) {
    this.#pool = pool
  }

  get sharesReads(): boolean {
    return this.#pool.options.pipeline === true
  }

  async take(): Promise<Pipeline> {
    const client = await this.#pool.connect()
    const pipeline = this.#pipelines.get(client) ?? new Pipeline(client)
    this.#pipelines.set(client, pipeline)
    return pipeline
  }

  async read<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    this.#reads ??= { pipeline: this.take(), open: 0 }
    const reads = this.#reads
    const close = (): void => {
      if (this.#reads === reads) this.#reads = undefined
    }
    reads.open++
    const pipeline = await reads.pipeline.catch((error) => {
      close()
      throw error
    })
    try {
      return await pipeline.run(query, (send) =>
        setImmediate(() => {
          close()
          send()
        }),
      )
    } finally {
      if (--reads.open === 0) {
        close()
        pipeline.client.release()
      }
    }
  }

  async init(): Promise<void> {}

  async acquireConnection(): Promise<Route> {
    return new Route(this)
  }

  beginTransaction(route: Route, settings: TransactionSettings): Promise<void> {
    return route.begin(settings)
  }

  commitTransaction(route: Route): Promise<void> {
    return route.commit()
  }

  rollbackTransaction(route: Route): Promise<void> {
    return route.rollBack()
  }

  releaseConnection(route: Route): Promise<void> {
    return route.release()
  }

  destroy(): Promise<void> {
    return this.#pool.end()
  }
}
