import { MoothallError } from '../errors/index.ts'

const RETRY_AFTER_SECONDS = 10

/** Runs a few tasks at a time, in the order they came. When too many are waiting, more are refused. */
export class Turns {
  readonly #maxWaiting: number
  readonly #waiting: (() => void)[] = []
  #free: number

  constructor({ atOnce, maxWaiting }: { atOnce: number; maxWaiting: number }) {
    this.#free = atOnce
    this.#maxWaiting = maxWaiting
  }

  async take<Result>(task: () => Promise<Result>): Promise<Result> {
    if (this.#free > 0) this.#free--
    else if (this.#waiting.length < this.#maxWaiting) await new Promise<void>((start) => this.#waiting.push(start))
    else {
      const message = 'The server has too much of this work waiting. Try again in a moment.'
      throw new MoothallError('server_busy', message, { status: 503, retryAfterSeconds: RETRY_AFTER_SECONDS })
    }
    try {
      return await task()
    } finally {
      const startNext = this.#waiting.shift()
      if (startNext) startNext()
      else this.#free++
    }
  }
}
