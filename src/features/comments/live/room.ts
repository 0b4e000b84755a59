import type { Context } from '../context.ts'
import { findThreads, threadsById } from '../threads/find.ts'
import { liveName } from '../threads/store.ts'
import type { Thread } from '../threads/thread.ts'
import { stillAllowed } from './access.ts'
import { differAfter, newsAfter, type Snapshot, takeSnapshot } from './news.ts'
import { type LiveReader, type ReaderOptions, writeToEach } from './reader.ts'

const CHANGED = Buffer.from('data: changed\n\n')

function remembered<Key, Value>(known: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!known.has(key)) known.set(key, make())
  return known.get(key) as Value
}

/** Makes each event once, however many readers get it. */
class Announcement {
  readonly #context: Context
  readonly #snapshot: Snapshot
  readonly #differences = new Map<Snapshot, number | undefined>()
  readonly #events = new Map<string, Uint8Array>()

  constructor(context: Context, snapshot: Snapshot) {
    this.#context = context
    this.#snapshot = snapshot
  }

  /** The version after which the reader has something to learn, if they have. */
  startFor({ told, options }: LiveReader): number | undefined {
    return told ? remembered(this.#differences, told, () => differAfter(told, this.#snapshot)) : options.since
  }

  eventFor(reader: LiveReader): Uint8Array {
    const [after, { locale }] = [this.startFor(reader), reader.options]
    if (after === undefined) return CHANGED
    return remembered(this.#events, `${after} ${locale}`, () => {
      const news = newsAfter(this.#context, this.#snapshot, after, locale)
      return Buffer.from(`event: news\ndata: ${JSON.stringify(news)}\n\n`)
    })
  }
}

/** The live readers of one thread. */
export class Room {
  readonly readers = new Set<LiveReader>()
  readonly #context: Context
  readonly #thread: ReaderOptions['thread']

  constructor(context: Context, thread: ReaderOptions['thread']) {
    this.#context = context
    this.#thread = thread
  }

  /** Brings every reader up to date. `changed` is false when the only reason is that someone has joined. */
  async update(changed: boolean): Promise<void> {
    const readers = [...this.readers]
    const thread = await this.#findThread()
    if (!thread) return writeToEach(readers, (reader) => reader.end())

    const oldest = readers.reduce((least, { options }) => Math.min(least, options.since ?? least), thread.version)
    const snapshot = await takeSnapshot(this.#context, thread, oldest)
    const announcement = new Announcement(this.#context, snapshot)
    const due = readers.filter((reader) =>
      reader.options.since === undefined ? changed : announcement.startFor(reader) !== undefined,
    )
    const allowed = due.length > 0 ? await stillAllowed(this.#context, thread, due) : undefined
    await writeToEach(due, (reader) =>
      allowed?.has(reader) ? reader.send(announcement.eventFor(reader)) : reader.end(),
    )
    for (const reader of readers) if (reader.options.since !== undefined) reader.told = snapshot

    // A thread that was merged or moved is announced under another name. Its readers find that by reconnecting.
    if (liveName(thread) !== liveName(this.#thread)) await writeToEach(readers, (reader) => reader.end())
  }

  async #findThread(): Promise<Thread | undefined> {
    const { id } = this.#thread
    if (id === null) return (await findThreads(this.#context, [this.#thread]))[0]
    return (await threadsById(this.#context, [id])).get(id)
  }
}
