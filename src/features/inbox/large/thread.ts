// The entry point of the thread that reads large mail.
import { type MessagePort, parentPort } from 'node:worker_threads'
import { MoothallError } from '../../../platform/errors/index.ts'
import { asBuffer, sendResult } from './crossing.ts'
import { type Input, type Tasks, tasks } from './tasks.ts'

export interface Order {
  task: keyof Tasks
  input: Input
  details: never
  /** Where the result goes. */
  port: MessagePort
}

/** An error loses its class on the way, so a refusal is sent as its fields. */
export interface Ending {
  refusal?: Pick<MoothallError, 'code' | 'message' | 'status'>
}

parentPort?.on('message', async ({ task, input, details, port }: Order) => {
  const ending: Ending = {}
  try {
    const given = input instanceof Uint8Array ? asBuffer(input) : input
    sendResult(port, await tasks[task](given as never, details))
  } catch (error) {
    // Any other error ends the thread, which reports it.
    if (!(error instanceof MoothallError)) throw error
    ending.refusal = { code: error.code, message: error.message, status: error.status }
  }
  parentPort?.postMessage(ending)
})
