import type { Logger } from '../config/index.ts'
import { type Database, readNote, writeNote } from '../db/index.ts'
import { Postpone } from '../jobs/index.ts'
import type { Tokens } from '../tokens/index.ts'
import { type FaultCause, TransportFault } from './smtp-faults.ts'

const NOTE = 'mail-pause'
/** A server that was down is soon back. A refusal usually needs a person, and repeating it can lock the account. */
const CONNECTION_WAITS = { firstMs: 1000, longestMs: 300_000 }
const REFUSAL_WAITS = { firstMs: 30_000, longestMs: 900_000 }
/** How long others wait for a probe whose process may have died. */
const PROBE_MS = 60_000
/** Two polls of the outbox, in which mail to anyone else can be the probe. */
const HEAD_START_MS = 2000
const MAX_SUSPECTS = 100

export interface Pause {
  cause: FaultCause
  /** The server's own words. */
  reason: string
  since: number
  retryAt: number
  failures: number
  /** A digest of the settings that failed. Other settings are tried at once. */
  setup: string
}

interface State {
  pause?: Pause
  /** Digests of the recipients whose mail has met a fault of the transport, and has not gone out since. */
  suspects: string[]
}

interface Parts {
  db: Database
  tokens: Tokens
  log: Logger
  /** Whatever an admin might change to mend a fault. */
  settings: unknown
  remedyFor(cause: FaultCause): string
}

/**
 * Stops all mail, in every process, while the transport cannot send any. One mail is tried after each wait, as a probe.
 * A fault may only look like the transport's, so its recipient becomes a suspect: other mail probes first, and once
 * that has gone out, the suspect's mail fails alone.
 */
export class MailPause {
  readonly #parts: Parts
  readonly #setup: string

  constructor(parts: Parts) {
    this.#parts = parts
    this.#setup = parts.tokens.digest(NOTE, parts.settings)
  }

  async current(): Promise<Pause | undefined> {
    return (await this.#read()).pause
  }

  /** Ends the pause, if there is one. Should the fault remain, the next mail starts another. */
  async lift(): Promise<void> {
    await this.#change((state) => {
      Object.assign(state, { pause: undefined, suspects: [] })
    })
  }

  /** How many jobs that send mail may run now. */
  async room(usual: number): Promise<number> {
    const { pause } = await this.#read()
    if (!pause) return usual
    return this.#waitMs(pause) > 0 ? 0 : 1
  }

  /** Calls `send` if mail may go now. Otherwise, and if the transport fails, the job is postponed. */
  async guard(to: string, send: () => Promise<unknown>): Promise<void> {
    const recipient = this.#parts.tokens.digest(NOTE, to)
    const { pause, suspects } = await this.#read()
    const probed = pause && (await this.#beginProbe(recipient))
    try {
      await send()
    } catch (error) {
      if (error instanceof TransportFault) throw await this.#recordFault(error, recipient, probed)
      // The mail's own failure says nothing about the transport, so the next mail may probe at once.
      if (probed) await this.#change((state) => Object.assign(state, { pause: state.pause && probed }))
      throw error
    }
    if (probed || suspects.includes(recipient)) await this.#recordSuccess(recipient, probed)
  }

  #waitMs({ setup, retryAt }: Pause, laterBy = 0): number {
    return setup === this.#setup ? retryAt + laterBy - Date.now() : 0
  }

  /** Gives the pause as it was before, or undefined if it has ended meanwhile. */
  #beginProbe(recipient: string): Promise<Pause | undefined> {
    return this.#change((state) => {
      const { pause, suspects } = state
      if (!pause) return undefined
      // No job is claimed until the wait is over, so this one needs no delay of its own.
      if (this.#waitMs(pause) > 0) throw new Postpone(0)
      const behindOthersMs = suspects.includes(recipient) ? this.#waitMs(pause, HEAD_START_MS) : 0
      if (behindOthersMs > 0) throw new Postpone(behindOthersMs)
      state.pause = { ...pause, setup: this.#setup, retryAt: Date.now() + PROBE_MS }
      return pause
    })
  }

  /** Gives what the job is to fail with. */
  async #recordFault(fault: TransportFault, recipient: string, probed: Pause | undefined): Promise<Error> {
    const { kind: cause, message: reason } = fault
    const outcome = await this.#change((state) => {
      // No mail can be to blame for a refused login.
      if (!state.pause && state.suspects.includes(recipient) && cause !== 'login') return 'failsAlone'
      state.suspects = [...state.suspects.filter((each) => each !== recipient), recipient].slice(-MAX_SUSPECTS)
      if (state.pause && !probed) return 'pausedAlready'
      const failures = probed?.setup === this.#setup ? probed.failures + 1 : 1
      const { firstMs, longestMs } = cause === 'connection' ? CONNECTION_WAITS : REFUSAL_WAITS
      const retryAt = Date.now() + Math.min(firstMs * 2 ** (failures - 1), longestMs)
      state.pause = { cause, reason, since: probed?.since ?? Date.now(), retryAt, failures, setup: this.#setup }
      return state.pause
    })
    if (outcome === 'failsAlone') return fault
    if (outcome !== 'pausedAlready') {
      const until = new Date(outcome.retryAt).toISOString()
      const message = `All mail is kept in the outbox, and sending is paused until ${until}. ${this.#parts.remedyFor(cause)}`
      this.#parts.log.warn({ cause }, `${message} The error was: ${reason}`)
    }
    return new Postpone(0, reason)
  }

  async #recordSuccess(recipient: string, probed: Pause | undefined): Promise<void> {
    await this.#change((state) => {
      state.suspects = state.suspects.filter((each) => each !== recipient)
      if (probed) state.pause = undefined
    })
    if (probed) this.#parts.log.info({}, 'Mail is going out again.')
  }

  async #read(sql = this.#parts.db.sql): Promise<State> {
    const note = await readNote(sql, NOTE)
    return note ? JSON.parse(note) : { suspects: [] }
  }

  #change<Result>(edit: (state: State) => Result): Promise<Result> {
    const { db } = this.#parts
    return db.write(async (tx) => {
      await db.lock(tx, NOTE)
      const state = await this.#read(tx)
      const result = edit(state)
      await writeNote(tx, NOTE, JSON.stringify(state))
      return result
    })
  }
}
