// Someone who reads another page meanwhile. It has its own thread, so that the client's work does not count as waiting.
import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads'
import { memoryOf } from '../servers/process.js'
import { pageRequest } from './clients.js'
import { Connection } from './connection.js'
import { expectStatus } from './load.js'

const PAUSE_MS = 25
const READS_PER_MEMORY_CHECK = 4

/** Gives a function that stops it, and tells its longest wait and the most memory that the server had. */
export async function startBystander({ port, pid }) {
  const worker = new Worker(import.meta.filename, { workerData: { port, pid } })
  await once(worker, 'message')
  const result = once(worker, 'message')
  // A failed read is reported when the result is asked for.
  result.catch(() => {})
  return async () => {
    worker.postMessage('stop')
    return (await result)[0]
  }
}

async function keepReading({ port, pid }) {
  const connection = await Connection.open(port)
  const request = pageRequest('without-comments')
  const seen = { longestWait: 0, peakMemory: 0 }
  let stopped = false
  parentPort.once('message', () => {
    stopped = true
  })
  parentPort.postMessage('ready')
  for (let reads = 0; !stopped; reads++) {
    const start = performance.now()
    expectStatus(await connection.send(request), 200)
    seen.longestWait = Math.max(seen.longestWait, performance.now() - start)
    if (reads % READS_PER_MEMORY_CHECK === 0) seen.peakMemory = Math.max(seen.peakMemory, memoryOf(pid))
    await sleep(PAUSE_MS)
  }
  connection.close()
  parentPort.postMessage(seen)
}

if (!isMainThread) await keepReading(workerData)
