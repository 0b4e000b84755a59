import { execFileSync, spawnSync } from 'node:child_process'
import { mkdtempSync, rmdirSync, rmSync, statfsSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'

function mount() {
  const folder = mkdtempSync(join(tmpdir(), 'moothall-disk-'))
  if (spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=64m', 'tmpfs', folder]).status === 0) return folder
  rmdirSync(folder)
  return undefined
}

function unmount(folder) {
  execFileSync('umount', ['--lazy', folder])
  rmdirSync(folder)
}

/** Mounting takes root, and some containers refuse even root. */
export function mayMount() {
  const folder = mount()
  if (folder) unmount(folder)
  else console.warn('Skipping some tests: this user may not mount a tmpfs.')
  return Boolean(folder)
}

/** A file system that goes when the test ends. `leave(bytes)` takes up all its room but that, until `empty()`. */
export function smallDisk() {
  const folder = mount()
  onTestFinished(() => unmount(folder))
  const ballast = join(folder, 'ballast')
  const empty = () => rmSync(ballast, { force: true })
  function leave(bytes) {
    empty()
    const { bavail, bsize } = statfsSync(folder)
    writeFileSync(ballast, Buffer.alloc(bavail * bsize - bytes))
  }
  return { folder, leave, empty }
}
