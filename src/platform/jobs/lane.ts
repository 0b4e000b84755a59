import type { Job } from './job.ts'

/** How many of a lane's jobs may run at once in this process. It is asked before each claim. */
export type Room = () => number | Promise<number>

interface Worker {
  claim(kinds: string[], limit: number): Promise<Job[]>
  /** Never rejects. */
  run(job: Job): Promise<void>
  /** Called when a job has ended and others may be waiting for its place. */
  onRoom(): void
}

/** Kinds of job that wait in one line, oldest first, and have room that other lanes cannot use. */
export class Lane {
  readonly kinds: string[] = []
  readonly #room: Room
  readonly #worker: Worker
  readonly #running = new Set<Promise<void>>()
  #filling: Promise<number> | undefined
  #askedAgain = false
  #full = false

  constructor(room: Room, worker: Worker) {
    this.#room = room
    this.#worker = worker
  }

  /** What to wait for before the lane is idle. */
  get pending(): Promise<unknown>[] {
    return this.#filling ? [this.#filling, ...this.#running] : [...this.#running]
  }

  /** Starts as many due jobs as there is room for, and gives their number. Calls that overlap share the work. */
  fill(): Promise<number> {
    this.#askedAgain = true
    this.#filling ??= this.#fillWhileAsked()
    return this.#filling
  }

  async #fillWhileAsked(): Promise<number> {
    let started = 0
    try {
      while (this.#askedAgain) {
        this.#askedAgain = false
        const free = (await this.#room()) - this.#running.size
        this.#full = true
        if (free <= 0) continue
        const jobs = await this.#worker.claim(this.kinds, free)
        this.#full = jobs.length === free
        for (const job of jobs) this.#start(job)
        started += jobs.length
      }
      return started
    } finally {
      this.#filling = undefined
    }
  }

  #start(job: Job): void {
    const running = this.#worker.run(job).finally(() => {
      this.#running.delete(running)
      if (this.#full) this.#worker.onRoom()
    })
    this.#running.add(running)
  }
}
