import { setTimeout as sleep } from 'node:timers/promises'
import type { Context as Platform } from '../../../platform/context.ts'
import { describeError, MoothallError } from '../../../platform/errors/index.ts'
import type { Context } from '../context.ts'
import { liveName, THREAD_CHANGES } from '../index.ts'
import { LiveReader, type ReaderOptions, writeToEach } from '../live/reader.ts'
import { Room } from '../live/room.ts'

const MAX_READERS = 50_000
/** Proxies close a connection that is silent for a minute. */
const HEARTBEAT_MS = 25_000
/** Changes within this time are announced together. */
const GATHER_MS = 100
const RETRY_MS = 5000
const HEARTBEAT = Buffer.from(':\n\n')

/** The readers who are watching threads live, as streams of server-sent events. */
export class Audience {
  readonly #platform: Platform
  /** By `liveName`, and then by thread: pages with identifiers of their own may share a path, and so a name. */
  readonly #rooms = new Map<string, Map<number | string | null, Room>>()
  /** The rooms that wait for an update, and whether their thread has changed. */
  readonly #due = new Map<Room, boolean>()
  readonly #updating = new Set<Room>()
  #size = 0
  #heartbeat: NodeJS.Timeout | undefined

  constructor(platform: Platform) {
    this.#platform = platform
    platform.closing.addEventListener('abort', () => {
      clearInterval(this.#heartbeat)
      for (const reader of this.#everyone()) reader.end()
    })
  }

  get size(): number {
    return this.#size
  }

  start(): void {
    if (this.#heartbeat) return
    const assumeAllChanged = (): void => {
      for (const name of this.#rooms.keys()) this.#hear(name)
    }
    this.#platform.db.listen(THREAD_CHANGES, (name) => this.#hear(name), assumeAllChanged)
    const beat = (): Promise<void> => writeToEach(this.#everyone(), (reader) => reader.send(HEARTBEAT))
    this.#heartbeat = setInterval(beat, HEARTBEAT_MS).unref()
  }

  /** The stream must be read or cancelled. `network` is the client's, and may hold only so many. */
  join(context: Context, options: ReaderOptions, network: string | undefined): ReadableStream<Uint8Array> {
    if (this.#size >= MAX_READERS || context.closing.aborted) {
      throw new MoothallError('too_many_readers', 'No more live readers can be taken now.', { status: 429 })
    }
    this.start()
    const release = context.limits.openStream(network)
    const { thread, since } = options
    const [name, key] = [liveName(thread), thread.id ?? thread.identifier]
    const rooms = this.#rooms.get(name) ?? new Map<typeof key, Room>()
    const room = rooms.get(key) ?? new Room(context, thread)
    this.#rooms.set(name, rooms.set(key, room))

    const reader = new LiveReader(options, () => {
      release()
      this.#size--
      room.readers.delete(reader)
      if (room.readers.size === 0) rooms.delete(key)
      if (rooms.size === 0) this.#rooms.delete(name)
    })
    room.readers.add(reader)
    this.#size++

    // A reader who gave no version is told the thread's, and can tell by it that they have missed something.
    reader.send(Buffer.from(`retry: ${RETRY_MS}\n${since === undefined ? `data: ${thread.version}\n` : ''}\n`))
    // The others catch up in the room's next update, which all who join meanwhile share.
    if (since !== undefined) this.#schedule(room, false)
    return reader.stream
  }

  #everyone(): LiveReader[] {
    return [...this.#rooms.values()].flatMap((rooms) => [...rooms.values()].flatMap((room) => [...room.readers]))
  }

  #hear(name: string): void {
    for (const room of this.#rooms.get(name)?.values() ?? []) this.#schedule(room, true)
  }

  #schedule(room: Room, changed: boolean): void {
    this.#due.set(room, changed || (this.#due.get(room) ?? false))
    if (!this.#updating.has(room)) void this.#updateWhileDue(room)
  }

  /** A room has one update at a time, so that its events stay in order. */
  async #updateWhileDue(room: Room): Promise<void> {
    this.#updating.add(room)
    while (this.#due.has(room)) {
      // A millisecond for each waiting room spreads the queries when many threads change at once.
      await sleep(GATHER_MS + this.#due.size, undefined, { ref: false })
      const changed = this.#due.get(room) ?? false
      this.#due.delete(room)
      if (room.readers.size === 0) break
      try {
        await room.update(changed)
      } catch (error) {
        if (room.readers.size === 0) continue
        this.#platform.log.warn({}, `Live readers could not be updated, and will be soon: ${describeError(error)}`)
        this.#schedule(room, changed)
        await sleep(RETRY_MS, undefined, { ref: false })
      }
    }
    this.#updating.delete(room)
  }
}
