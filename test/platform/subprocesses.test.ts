import { expect, onTestFinished, test, vi } from 'vitest'
import { JobStopped, Subprocesses } from '../../src/platform/offload/index.ts'

const source = `
  require('lru-cache')
  let kept
  function run({ fill = 0, signal, fail }) {
    kept = Buffer.alloc(fill, 1)
    if (signal) process.kill(process.pid, signal)
    if (fail) throw Object.assign(new Error(fail), { code: 'E_TEST' })
    return process.pid
  }`

function start(idleMs = 60_000) {
  const processes = new Subprocesses({ title: 'test', source, timeLimitMs: 60_000, idleMs })
  onTestFinished(() => processes.close())
  return processes
}

const expectEnded = (pid) => expect(() => process.kill(pid, 0)).toThrow('ESRCH')

test('a process is used again, even after an error or a request to end, until it has grown large', async () => {
  const processes = start()
  const pid = await processes.run({})
  await expect(processes.run({ fail: 'No.' })).rejects.toMatchObject({ message: 'No.', code: 'E_TEST' })
  expect(await processes.run({ signal: 'SIGTERM' })).toBe(pid)
  expect(await processes.run({ fill: 160 * 2 ** 20 })).toBe(pid)
  expectEnded(pid)
})

test('a job is answered under node --watch too, which reports each module that is loaded', async () => {
  vi.stubEnv('WATCH_REPORT_DEPENDENCIES', '1')
  onTestFinished(() => vi.unstubAllEnvs())
  expect(await start().run({})).toBeTypeOf('number')
})

test('a crash fails only its own job, and an idle process ends', async () => {
  const processes = start(1)
  await expect(processes.run({ signal: 'SIGKILL' })).rejects.toBeInstanceOf(JobStopped)
  const pid = await processes.run({})
  await vi.waitFor(() => expectEnded(pid), 10_000)
})
