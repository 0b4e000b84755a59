import { randomInt } from 'node:crypto'
import { createServer } from 'node:net'

// The system gives ports from 32768 up to any socket, even between our finding one free and listening on it.
// These lie below that, and each worker has a range of its own.
const LOWEST = 11_000
const RANGE = 3000
const RANGES = 7

const first = LOWEST + (Number(process.env.VITEST_POOL_ID ?? 0) % RANGES) * RANGE
let turn = randomInt(RANGE)

function isFree(port) {
  return new Promise((resolve) => {
    const probe = createServer().once('error', () => resolve(false))
    probe.listen(port, '127.0.0.1', () => probe.close(() => resolve(true)))
  })
}

export async function freePort() {
  for (let tries = 0; tries < RANGE; tries++) {
    const port = first + (turn++ % RANGE)
    if (await isFree(port)) return port
  }
  throw new Error(`No port from ${first} to ${first + RANGE - 1} is free.`)
}
