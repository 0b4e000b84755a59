import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Thread } from '../threads/thread.ts'
import type { Snapshot } from './news.ts'

/** Events that may wait for a reader who has stopped reading. After that the stream is ended. */
const MAX_UNREAD = 10
const WRITES_AT_ONCE = 250

export interface ReaderOptions {
  thread: Pick<Thread, 'id' | 'site' | 'type' | 'key' | 'url' | 'identifier' | 'version'>
  personId?: string
  onlySite?: string
  locale: string
  /** The version that the reader's page shows. Without it they are told only that something changed. */
  since?: number
}

/** One open stream of server-sent events. */
export class LiveReader {
  readonly options: ReaderOptions
  readonly stream: ReadableStream<Uint8Array>
  /** What they were last told. Readers who were told together share the object. */
  told: Snapshot | undefined
  #controller: ReadableStreamDefaultController<Uint8Array> | undefined
  readonly #onEnd: () => void

  constructor(options: ReaderOptions, onEnd: () => void) {
    this.options = options
    this.#onEnd = onEnd
    const source = {
      start: (controller: ReadableStreamDefaultController<Uint8Array>): void => {
        this.#controller = controller
      },
      cancel: (): void => this.#leave(),
    }
    this.stream = new ReadableStream(source, { highWaterMark: MAX_UNREAD })
  }

  send(bytes: Uint8Array): void {
    if (this.#controller?.desiredSize === 0) this.end()
    else this.#controller?.enqueue(bytes)
  }

  end(): void {
    this.#controller?.close()
    this.#leave()
  }

  #leave(): void {
    if (this.#controller) this.#onEnd()
    this.#controller = undefined
  }
}

/** Lets other requests run between batches, since each write is a system call. */
export async function writeToEach(readers: readonly LiveReader[], write: (reader: LiveReader) => void): Promise<void> {
  for (const [index, reader] of readers.entries()) {
    if (index > 0 && index % WRITES_AT_ONCE === 0) await nextTurn()
    write(reader)
  }
}
