import type { CompiledQuery, DatabaseConnection, Driver, QueryResult } from 'kysely'
import { fullDisk } from '../../errors/index.ts'
import { Connection, IN_MEMORY } from './connection.ts'
import { type Turn, Writer } from './writer.ts'

/** What Kysely takes for a connection: it routes each statement to the reader or the writer. */
class Route implements DatabaseConnection {
  turn: Turn | undefined
  readonly #driver: SqliteDriver

  constructor(driver: SqliteDriver) {
    this.#driver = driver
  }

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const { reader, writer } = this.#driver
    if (this.turn) {
      // Readers have their own connection, so they can be served in the middle of a long transaction.
      if (writer.isPauseDue && reader !== writer.connection) await writer.pause()
      if (!this.turn?.alive) throw fullDisk()
      return writer.connection.execute(query)
    }
    // SQLite calls VACUUM a write, yet it cannot run inside a transaction.
    if (reader.prepare(query.sql).statement.readonly || /^vacuum/i.test(query.sql)) return reader.execute(query)

    const turn = await writer.takeTurn()
    let result: QueryResult<Row>
    try {
      result = writer.connection.execute(query)
    } catch (error) {
      turn.rollBack()
      throw error
    }
    await turn.commit()
    return result
  }

  async *streamQuery<Row>(query: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    if (this.turn || this.#driver.file === IN_MEMORY) return yield await this.executeQuery(query)
    // An open cursor pins its connection to an old snapshot, so it gets one of its own.
    const connection = new Connection(this.#driver.file)
    try {
      for (const row of connection.iterate<Row>(query)) yield { rows: [row] }
    } finally {
      connection.handle.close()
    }
  }
}

/** Reads never wait for a write, and see only what is committed. */
export class SqliteDriver implements Driver {
  readonly file: string
  readonly reader: Connection
  readonly writer: Writer

  constructor(file: string) {
    this.file = file
    const writing = new Connection(file)
    writing.handle.pragma('journal_mode = WAL')
    this.reader = file === IN_MEMORY ? writing : new Connection(file)
    this.writer = new Writer(writing)
  }

  async init(): Promise<void> {}

  async acquireConnection(): Promise<Route> {
    return new Route(this)
  }

  async beginTransaction(route: Route): Promise<void> {
    route.turn = await this.writer.takeTurn()
  }

  async commitTransaction(route: Route): Promise<void> {
    const { turn } = route
    route.turn = undefined
    await turn?.commit()
  }

  async rollbackTransaction(route: Route): Promise<void> {
    route.turn?.rollBack()
    route.turn = undefined
  }

  releaseConnection(route: Route): Promise<void> {
    return this.rollbackTransaction(route)
  }

  async destroy(): Promise<void> {
    await this.writer.idle()
    this.reader.handle.close()
    this.writer.connection.handle.close()
  }
}
