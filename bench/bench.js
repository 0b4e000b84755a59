import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

/** What a suite is given: its options, the report, and somewhere to leave what must be cleared away after it. */
export class Bench {
  #deferred = []

  constructor({ name, report, quick, profile }) {
    Object.assign(this, { name, report, quick, profile })
  }

  defer(step) {
    this.#deferred.push(step)
  }

  /** For a piece of a suite, which can be cleared away before the next. */
  part() {
    const part = new Bench(this)
    this.defer(() => part.clear())
    return part
  }

  folder() {
    const folder = mkdtempSync(join(tmpdir(), 'moothall-bench-'))
    this.defer(() => rmSync(folder, { recursive: true, force: true }))
    return folder
  }

  /** Turns of load: the full size, or a moment of it. */
  turns(full) {
    return this.quick ? { rounds: 2, seconds: 0.5 } : full
  }

  async clear() {
    while (this.#deferred.length > 0) await this.#deferred.pop()()
  }
}
