import { type ChildProcess, spawn } from 'node:child_process'

/** A process that has grown past this is not used again, since only its end gives the memory back. */
const MAX_REUSED_BYTES = 150 * 2 ** 20

export interface Program {
  /** Shown by `ps`. */
  title: string
  /**
   * JavaScript that declares `function run(job)`, and may `require` Moothall's dependencies. It is text, since a
   * host's bundler would leave a script file behind, and would rewrite a function.
   */
  source: string
  timeLimitMs: number
  /** How long a process waits for another job before it ends. */
  idleMs: number
}

/** The process ended during a job: it ran out of time, crashed, or was killed for its memory. */
export class JobStopped extends Error {
  readonly timedOut: boolean

  constructor(message: string, timedOut: boolean) {
    super(message)
    this.timedOut = timedOut
  }
}

type Reply = { result?: unknown; error?: { message: string; code?: string }; memory: number }

function scriptOf({ title, source }: Program): string {
  return `
    process.title = ${JSON.stringify(title)}
    // A signal to the whole group must not fail the requests that the server is finishing.
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {})
    process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'))
    {
      const require = module.require('node:module').createRequire(${JSON.stringify(import.meta.url)})
      ${source}
      process.on('message', async (job) => {
        const reply = {}
        try {
          reply.result = await run(job)
        } catch (error) {
          reply.error = { message: String(error?.message ?? error), code: error?.code }
        }
        process.send({ ...reply, memory: process.memoryUsage.rss() })
      })
    }`
}

function ask(child: ChildProcess, job: object, { title, timeLimitMs }: Program): Promise<Reply> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => fail(new JobStopped(`"${title}" ran out of time.`, true)), timeLimitMs)
    function exited(code: number | null, signal: string | null): void {
      fail(new JobStopped(`"${title}" ended with ${signal ?? `code ${code}`}.`, false))
    }
    function fail(error: Error): void {
      stopListening()
      reject(error)
    }
    function answered(reply: Reply): void {
      // Under `node --watch`, Node sends messages of its own.
      if (reply.memory === undefined) return
      stopListening()
      resolve(reply)
    }
    function stopListening(): void {
      clearTimeout(timer)
      child.off('message', answered).off('exit', exited).off('error', fail)
    }
    child.on('message', answered).on('exit', exited).on('error', fail)
    // One that could not be started has no channel, and reports why as an error.
    if (child.connected) child.send(job)
  })
}

/**
 * Runs jobs in child processes, one for each job that is under way, so callers take `Turns`. Unlike a thread, a
 * process can be stopped in the middle of native code, and all its memory is returned.
 */
export class Subprocesses {
  readonly #program: Program
  readonly #script: string
  readonly #alive = new Set<ChildProcess>()
  readonly #idle = new Map<ChildProcess, NodeJS.Timeout>()

  constructor(program: Program) {
    this.#program = program
    this.#script = scriptOf(program)
  }

  /** An error that the job throws arrives with its message and code. */
  async run<Result>(job: object): Promise<Result> {
    const [child = this.#start()] = this.#idle.keys()
    this.#leaveIdle(child)
    const { result, error, memory } = await ask(child, job, this.#program).catch(async (failure) => {
      await this.#stop(child)
      throw failure
    })
    if (memory > MAX_REUSED_BYTES) await this.#stop(child)
    else this.#idle.set(child, setTimeout(() => this.#stop(child), this.#program.idleMs).unref())
    if (error) throw Object.assign(new Error(error.message), { code: error.code })
    return result as Result
  }

  async close(): Promise<void> {
    await Promise.all([...this.#alive].map((child) => this.#stop(child)))
  }

  #start(): ChildProcess {
    const child = spawn(process.execPath, ['--input-type=commonjs', '--eval', this.#script], {
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      serialization: 'advanced',
      windowsHide: true,
    })
    if (child.pid !== undefined) this.#alive.add(child)
    child.on('error', () => this.#leaveIdle(child))
    child.on('exit', () => {
      this.#leaveIdle(child)
      this.#alive.delete(child)
    })
    // An idle process must not keep a command from ending. During a job, the timer of its limit keeps us running.
    child.unref()
    child.channel?.unref()
    return child
  }

  #leaveIdle(child: ChildProcess): void {
    clearTimeout(this.#idle.get(child))
    this.#idle.delete(child)
  }

  async #stop(child: ChildProcess): Promise<void> {
    this.#leaveIdle(child)
    if (!this.#alive.has(child)) return
    child.ref()
    await new Promise((resolve) => child.once('exit', resolve).kill('SIGKILL'))
  }
}
