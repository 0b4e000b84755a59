import { existsSync } from 'node:fs'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'
import { packageFile } from '../config/index.ts'
import { describeError, MoothallError, systemCode } from '../errors/index.ts'
import { JobStopped, Subprocesses, Turns } from '../offload/index.ts'
import type { RenderJob } from './engine.ts'
import { tooLarge, workOf } from './limits.ts'

/** An ordinary comment of 1,000 characters, and one of 5,000. */
const [LITTLE_WORK, MUCH_WORK] = [150, 800]
const FIRST_TEXTS = 50
const MAX_WAITING = 100
const REFUSALS = ['markup_too_large', 'invalid_markup', 'markup_unavailable']

/** As in development, where tsx loads the TypeScript. */
const FROM_SOURCE = import.meta.url.endsWith('.ts')
const ENGINE = packageFile(FROM_SOURCE ? 'src/platform/markup/engine.ts' : 'dist/platform/markup/engine.js')

const PROGRAM = {
  title: 'moothall markup',
  source: `
    const loader = ${FROM_SOURCE} && import(require('node:url').pathToFileURL(require.resolve('tsx')))
    const engine = Promise.resolve(loader).then(() => import(${JSON.stringify(pathToFileURL(ENGINE))}))
    async function run(job) { return (await engine).render(job) }`,
  timeLimitMs: 20_000,
  idleMs: 10_000,
}

/** In two turns, since each of the libraries is slow to load. */
async function loadEngine(): Promise<typeof import('./engine.ts')> {
  await import('./sanitize.ts')
  await nextTurn()
  return import('./engine.ts')
}

/** Chooses where and when a text is rendered, so that no text keeps other requests waiting. */
export class Renderer {
  readonly #processes = new Subprocesses(PROGRAM)
  readonly #writers = new Turns({ atOnce: 1, maxWaiting: MAX_WAITING })
  readonly #background = new Turns({ atOnce: 1, maxWaiting: Infinity })
  #engine: Promise<typeof import('./engine.ts')> | undefined
  #rendered = 0
  #lastTurn: Promise<void> = Promise.resolve()

  /** Work in the background has a queue of its own, which refuses nothing and holds up no writer. */
  async render(job: RenderJob, inBackground: boolean): Promise<string> {
    // rst-compiler can take a second over a few lines.
    const work = job.markup === 'restructuredtext' ? Infinity : workOf(job.text)
    // A host's bundler may have left the file behind.
    if (work > MUCH_WORK && existsSync(ENGINE))
      return (inBackground ? this.#background : this.#writers).take(() => this.#inSubprocess(job))

    // A server that is only read never needs this.
    this.#engine ??= loadEngine()
    const engine = await this.#engine
    // The first texts are slower, while the libraries compile their patterns.
    if (work > LITTLE_WORK || ++this.#rendered <= FIRST_TEXTS) {
      this.#lastTurn = this.#lastTurn.then(() => nextTurn())
      await this.#lastTurn
    }
    return engine.render(job)
  }

  async #inSubprocess(job: RenderJob): Promise<string> {
    try {
      return await this.#processes.run<string>(job)
    } catch (cause) {
      if (cause instanceof JobStopped && cause.timedOut) throw tooLarge(cause)
      const code = systemCode(cause) ?? ''
      if (!REFUSALS.includes(code)) throw cause
      throw new MoothallError(code, describeError(cause), { status: 422, field: 'body' })
    }
  }
}
