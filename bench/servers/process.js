import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { ask, LOOPBACK } from '../load/connection.js'
import { expectStatus } from '../load/load.js'

const START_PATIENCE_MS = 120_000
const LOG_KEPT = 4000
const DELAY_PROBE = import.meta.resolve('./delay-probe.js')

export async function freePort() {
  const server = createServer().listen(0, LOOPBACK)
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

/** A process and its children. */
function familyOf(parent) {
  return execFileSync('ps', ['-A', '-o', 'pid=,ppid=,rss='], { encoding: 'utf8' })
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number))
    .filter(([pid, ppid]) => pid === parent || ppid === parent)
    .map(([pid, , kibibytes]) => ({ pid, bytes: kibibytes * 1024 }))
}

export const memoryOf = (parent) => familyOf(parent).reduce((sum, { bytes }) => sum + bytes, 0)

/**
 * Runs a Node program with no variables but `env`, and waits until it answers `firstRequest` on `port`. If it is `probed`,
 * `probe()` gives its CPU time so far and its longest event-loop delay since the last call, in milliseconds.
 */
export async function startServer(bench, args, { port, firstRequest, cwd, env, probed }) {
  const started = performance.now()
  const stdio = ['ignore', 'ignore', 'pipe', probed ? 'ipc' : 'ignore']
  const child = spawn(process.execPath, probed ? ['--import', DELAY_PROBE, ...args] : args, { cwd, env, stdio })
  const exited = once(child, 'exit')
  const running = () => child.exitCode === null && child.signalCode === null
  let log = ''
  child.stderr.on('data', (text) => {
    log = (log + text).slice(-LOG_KEPT)
  })
  async function stop() {
    if (running()) for (const { pid } of familyOf(child.pid)) process.kill(pid)
    await exited
  }
  bench.defer(stop)
  async function probe() {
    child.send('probe')
    return (await once(child, 'message'))[0]
  }

  while (running() && performance.now() - started < START_PATIENCE_MS) {
    const answer = await ask(port, firstRequest).catch(() => sleep(5))
    if (!answer) continue
    expectStatus(answer, 200)
    const { pid } = child
    return { port, pid, stop, probe, memory: () => memoryOf(pid), startTime: performance.now() - started }
  }
  throw new Error(`${args.join(' ')} did not start:\n${log}`)
}
