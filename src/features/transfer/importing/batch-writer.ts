import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Tx } from '../../../platform/db/index.ts'
import { MAX_STORED_DEPTH } from '../../comments/index.ts'
import type { Context } from '../context.ts'
import { withIndexesSuspended } from '../suspended-indexes.ts'
import { sourceOf, valuesOf } from './comment-row.ts'
import type { Content } from './content.ts'
import { erasedTest } from './erased.ts'
import type { Stage } from './stage.ts'
import { type Earlier, findEarlier, type Prepared, type Stored, storeBatch } from './store-batch.ts'
import type { StoredElsewhere } from './stored-elsewhere.ts'
import type { Tally } from './tally.ts'
import { digestOf, type Entry, entriesOf } from './thread-order.ts'

const BATCH_COMMENTS = 2000
const BATCH_CHARACTERS = 4_000_000
/** A server that imports an upload answers other requests between this many comments. */
const COMMENTS_PER_TURN = 250

/** Where an import's threads are, or will be. A thread is a number from `Stage.assign`. */
export interface Destination {
  siteOf(thread: number): string
  /** The `keyName` of the page that a thread is about. */
  pageOf?(thread: number): string
  /** Gives the thread's id, and makes it if need be, in the transaction that stores its first comments. */
  open(tx: Tx, thread: number): Promise<number>
  /** Set where one id always means one comment, whichever file it came from. */
  readonly idsAreUnique?: boolean
  readonly storedElsewhere?: StoredElsewhere
  /** For slow work on a comment, outside the transaction. */
  prepare?(comment: Prepared): Promise<void>
  stored?(tx: Tx, stored: Stored[]): Promise<void>
}

export interface WriteOptions {
  /** Keeps one program's ids apart from another's. */
  source: string
  dryRun: boolean
  includeErased?: boolean | undefined
  afterBatch(): void
}

/** The one way from the stage into the database, for every format. */
export class BatchWriter {
  readonly #context: Context
  readonly #stage: Stage
  readonly #tally: Tally
  readonly #destination: Destination
  readonly #options: WriteOptions
  #wasErased = (_entry: Entry): boolean => false
  #batch = new Map<number, Prepared[]>()
  #size = { comments: 0, characters: 0 }
  /** Only the last thread of a batch can go on into the next. */
  #lastOpened = { thread: 0, id: 0 }

  constructor(context: Context, stage: Stage, tally: Tally, destination: Destination, options: WriteOptions) {
    this.#context = context
    this.#stage = stage
    this.#tally = tally
    this.#destination = destination
    this.#options = options
  }

  async writeAll(): Promise<void> {
    this.#tally.skip('no page', this.#stage.countUnassigned())
    if (!this.#options.includeErased)
      this.#wasErased = await erasedTest(this.#context.db.sql, this.#stage, this.#destination)
    const coming = this.#options.dryRun ? 0 : this.#tally.read - this.#tally.settled
    await withIndexesSuspended(this.#context, coming, async () => {
      for (const thread of this.#stage.threads()) await this.#writeThread(thread)
      await this.#flush()
    })
  }

  async #writeThread(thread: number): Promise<void> {
    const site = this.#destination.siteOf(thread)
    const rekeyed = new Map<string | undefined, string>()
    const depths = new Map<string | undefined, number>()

    for (const entries of inTurns(entriesOf(thread, this.#options.source, this.#stage, this.#tally))) {
      const earlier = thread > 0 ? await findEarlier(this.#context.db.sql, thread, entries) : undefined
      for (const entry of entries) {
        const content = this.#stage.content(entry.number)
        entry.parentKey = rekeyed.get(entry.parentKey) ?? entry.parentKey
        const sameKey = earlier?.get(entry.key)
        const isStored = sameKey && !(await this.#takesOtherKey(entry, content, sameKey, rekeyed))
        // An erased comment that has replies is still stored, as an empty placeholder.
        if ((!isStored || sameKey.source === '') && this.#wasErased(entry)) this.#tally.skip('erased')
        else if (isStored) this.#tally.skip('already imported')
        else if (this.#destination.storedElsewhere?.has(entry, content)) {
          this.#tally.skip('already imported')
          this.#tally.note('storedElsewhere')
          this.#tally.note('howToSplit')
        } else if (this.#options.dryRun) {
          const parentDepth = depths.get(entry.parentKey) ?? earlier?.get(entry.parentKey ?? '')?.depth ?? -1
          const depth = Math.min(parentDepth + 1, MAX_STORED_DEPTH)
          depths.set(entry.key, depth)
          this.#tally.store(thread, content.status, depth)
        } else await this.#add(entry, content, site)
      }
      if (entries.length === COMMENTS_PER_TURN || thread % 16 === 0) await this.#pause()
    }
  }

  /** Two exports may each number their comments from 1. An edit keeps its date, and another time zone its text. */
  async #takesOtherKey(
    entry: Entry,
    content: Content,
    sameKey: Earlier,
    rekeyed: Map<string | undefined, string>,
  ): Promise<boolean> {
    const source = sourceOf(content)
    if (this.#destination.idsAreUnique || sameKey.created_at === entry.createdAt || sameKey.source === source)
      return false
    const key = `${entry.key}#${digestOf(content.name, source)}`
    rekeyed.set(entry.key, key)
    entry.key = key
    return !(await findEarlier(this.#context.db.sql, entry.thread, [entry])).has(key)
  }

  async #add(entry: Entry, content: Content, site: string): Promise<void> {
    const { thread, id, createdAt } = entry
    const reactions = id === null ? [] : this.#stage.reactionsTo(id)
    const values = await valuesOf(this.#context, content, { site, createdAt, reactions })
    const comment = Object.assign(entry, {
      content,
      values,
      reactions,
      followUp: id !== null && this.#stage.wantsFollowUps(id),
    })
    await this.#destination.prepare?.(comment)

    if (!this.#batch.has(thread)) this.#batch.set(thread, [])
    this.#batch.get(thread)?.push(comment)
    this.#size.characters += content.body.length
    if (++this.#size.comments >= BATCH_COMMENTS || this.#size.characters >= BATCH_CHARACTERS) await this.#flush()
  }

  async #flush(): Promise<void> {
    const [batch, { comments: size }] = [this.#batch, this.#size]
    if (size === 0) return
    this.#batch = new Map()
    this.#size = { comments: 0, characters: 0 }

    const store = async (tx: Tx) => {
      await this.#context.db.lock(tx, 'import')
      const threads = new Map<number, Prepared[]>()
      for (const [thread, comments] of batch) {
        if (thread !== this.#lastOpened.thread)
          this.#lastOpened = { thread, id: await this.#destination.open(tx, thread) }
        threads.set(this.#lastOpened.id, [...(threads.get(this.#lastOpened.id) ?? []), ...comments])
      }
      const rows = await storeBatch(this.#context, tx, this.#options.source, threads)
      await this.#destination.stored?.(tx, rows)
      return rows
    }
    // The id of a thread that a failed try made would be remembered.
    const stored = await this.#context.db.write(store, { retry: false })
    for (const { comment, threadId, depth } of stored) this.#tally.store(threadId, comment.values.status, depth)
    this.#tally.skip('already imported', size - stored.length)
    await this.#pause()
  }

  async #pause(): Promise<void> {
    this.#options.afterBatch()
    await nextTurn()
    this.#context.closing.throwIfAborted()
  }
}

function* inTurns(entries: Iterable<Entry>): Generator<Entry[]> {
  let turn: Entry[] = []
  for (const entry of entries) {
    if (turn.push(entry) < COMMENTS_PER_TURN) continue
    yield turn
    turn = []
  }
  if (turn.length > 0) yield turn
}
