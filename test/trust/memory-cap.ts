import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect } from 'vitest'
import { temporaryFolder } from '../support/ground.ts'

export const MIB = 2 ** 20
export const GIB = 2 ** 30
const HEAP_MIB = 192
/** Buffers and native code lie outside the heap, so the whole process is measured too. */
const RESIDENT_MIB = 512

/** Only Linux tells a process its own peak. */
export function underMemoryCap(name, suite) {
  describe.runIf(process.platform === 'linux')(`${name}, in ${HEAP_MIB} MiB of heap`, { timeout: 240_000 }, suite)
}

/** `env` caps a command's heap. Its peak is known once it has ended. */
export function memoryCap(moreMib = 0) {
  const file = join(temporaryFolder(), 'peak')
  const options = `--max-old-space-size=${HEAP_MIB + moreMib} --import=${new URL('report-peak.js', import.meta.url)}`
  return {
    env: { NODE_OPTIONS: options, PEAK_FILE: file },
    expectPeakBelowCap: () => expect(readFileSync(file, 'utf8') / 1024).toBeLessThan(RESIDENT_MIB + moreMib),
  }
}

/** `head`, and then `unit` again and again up to `bytes`, in pieces of about 64 KiB. It counts what was taken. */
export function flood(head, unit, bytes = GIB) {
  const piece = Buffer.from(unit.repeat(Math.ceil(65_536 / unit.length)))
  return {
    taken: 0,
    *[Symbol.iterator]() {
      yield Buffer.from(head)
      for (; this.taken < bytes; this.taken += piece.length) yield piece
    },
  }
}
