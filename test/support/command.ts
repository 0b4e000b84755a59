import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { fileURLToPath } from 'node:url'
import { onTestFinished, vi } from 'vitest'
import { freePort } from './ports.ts'

const BIN = fileURLToPath(new URL('../../dist/cli/bin.js', import.meta.url))

/** Starts the built command in `cwd`, with none of this process's settings. `under` is a program that runs it. */
export function spawnCommand(args, { cwd, env = {}, input, bin = BIN, under = [] } = {}) {
  const [program, ...rest] = [...under, process.execPath, bin, ...args]
  const child = spawn(program, rest, { cwd, env: { PATH: process.env.PATH, ...env } })
  const output = { stdout: '', stderr: '' }
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text
    })
  }
  child.stdin.on('error', () => {}).end(input)
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }))
  onTestFinished(() => child.kill('SIGKILL') && ended)
  return { child, output, ended }
}

/** Gives `{code, stdout, stderr}`. */
export function runCommand(args, options) {
  return spawnCommand(args, options).ended
}

/** Runs `moothall serve` as a process of its own, and waits until it answers. */
export async function serveCommand({ env = {}, args = [], ...options }) {
  const port = env.PORT ?? (await freePort())
  const running = spawnCommand(['serve', ...args], { ...options, env: { ...env, PORT: port } })
  await vi.waitUntil(() => running.output.stdout || running.child.exitCode !== null, { timeout: 45_000 })
  if (running.child.exitCode !== null) throw new Error(running.output.stderr)
  return { ...running, url: `http://127.0.0.1:${port}` }
}
