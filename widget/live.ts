const POLL_MS = 20_000
/** A browser opens six connections to a host, and the page needs some for other things. */
const MAX_STREAMS = 2

let streams = 0

/** Listens to the server's events where it can, and else polls: when they are blocked or refused, or too many are open. */
export class Live {
  readonly #address: () => string
  readonly #hear: (data: string) => void
  readonly #ask: () => Promise<void>
  readonly #follow = (): void => (document.hidden ? this.#close() : this.#poll())
  readonly #timer = setInterval(() => this.#poll(), POLL_MS)
  #source: EventSource | undefined

  constructor(address: () => string, hear: (data: string) => void, ask: () => Promise<void>) {
    this.#address = address
    this.#hear = hear
    this.#ask = ask
    document.addEventListener('visibilitychange', this.#follow)
    this.#open()
  }

  stop(): void {
    document.removeEventListener('visibilitychange', this.#follow)
    clearInterval(this.#timer)
    this.#close()
  }

  #poll(): void {
    if (document.hidden || this.#source?.readyState === 1) return
    this.#ask().catch(() => {})
    this.#close()
    this.#open()
  }

  #open(): void {
    if (document.hidden || streams >= MAX_STREAMS || !window.EventSource) return
    streams++
    this.#source = new EventSource(this.#address())
    this.#source.addEventListener('news', ({ data }) => this.#hear(data))
  }

  #close(): void {
    if (this.#source) streams--
    this.#source?.close()
    this.#source = undefined
  }
}
