import { once } from 'node:events'
import { createRequire } from 'node:module'
import { MessageChannel, Worker } from 'node:worker_threads'
import { packageFile } from '../../../platform/config/index.ts'
import { MoothallError } from '../../../platform/errors/index.ts'
import { Turns } from '../../../platform/offload/index.ts'
import type { Context } from '../context.ts'
import { copyOf, receiveResult } from './crossing.ts'
import { type Input, type Tasks, tasks } from './tasks.ts'
import type { Ending } from './thread.ts'

/** Mail up to this size is quick to read, even if it is all short lines or tags. */
const SMALL_BYTES = 2 ** 13
/** Only the end of a thread gives its memory back. */
const IDLE_MS = 1000

function startThread(): Worker {
  // The host's flags, such as what it preloads, are not meant for this thread.
  const options = { execArgv: ['--unhandled-rejections=strict'] }
  if (!import.meta.url.endsWith('.ts')) return new Worker(packageFile('dist/features/inbox/large/thread.js'), options)
  // Moothall's own tests and `npm run dev` run from source.
  const tsx = JSON.stringify(createRequire(import.meta.url).resolve('tsx/cjs'))
  const entry = JSON.stringify(packageFile('src/features/inbox/large/thread.ts'))
  return new Worker(`require(${tsx}); require(${entry})`, { ...options, eval: true })
}

/** Runs tasks one at a time in a thread, which starts when it is needed and ends soon after. */
class ReadingThread {
  readonly #turns = new Turns({ atOnce: 1, maxWaiting: Number.POSITIVE_INFINITY })
  #thread: Worker | undefined
  #idle: NodeJS.Timeout | undefined

  run(task: keyof Tasks, original: Input, details: unknown): Promise<object> {
    return this.#turns.take(async () => {
      clearTimeout(this.#idle)
      const input = original instanceof Buffer ? await copyOf(original) : original
      this.#thread ??= startThread()
      const thread = this.#thread
      const { port1, port2: port } = new MessageChannel()
      try {
        thread.ref()
        thread.postMessage(
          { task, input, details, port },
          input instanceof Uint8Array ? [input.buffer as ArrayBuffer, port] : [port],
        )
        const [{ refusal }] = (await once(thread, 'message').catch((error) => {
          this.#thread = undefined
          throw error
        })) as [Ending]
        if (refusal) throw new MoothallError(refusal.code, refusal.message, { status: refusal.status })
        return await receiveResult(port1)
      } finally {
        port1.close()
        thread.unref()
        this.#idle = setTimeout(() => this.#stop(), IDLE_MS).unref()
      }
    })
  }

  #stop(): void {
    void this.#thread?.terminate()
    this.#thread = undefined
  }
}

const threads = new WeakMap<Context, ReadingThread>()

type Details<Task extends keyof Tasks> = Parameters<Tasks[Task]> extends [unknown, ...infer Rest] ? Rest : never

function sizeOf(input: Input): number {
  return 'plain' in input ? (input.plain?.length ?? 0) + (input.html?.length ?? 0) : input.length
}

/** Runs one of `tasks` without holding up other requests: at once for small mail, and otherwise in a thread. */
export function runTask<Task extends keyof Tasks>(
  context: Context,
  task: Task,
  input: Parameters<Tasks[Task]>[0],
  ...[details]: Details<Task>
): ReturnType<Tasks[Task]> {
  if (sizeOf(input) <= SMALL_BYTES) return tasks[task](input as never, details as never) as ReturnType<Tasks[Task]>
  const thread = threads.get(context) ?? new ReadingThread()
  threads.set(context, thread)
  return thread.run(task, input, details) as ReturnType<Tasks[Task]>
}
