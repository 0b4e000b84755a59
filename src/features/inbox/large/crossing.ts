import { setImmediate as nextTurn } from 'node:timers/promises'
import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads'

// A thread unpacks what it is sent in one go. So a result crosses a field at a time, and long lists in parts.

const ITEMS_AT_ONCE = 5000
const BYTES_AT_ONCE = 2 ** 22
/** Smaller buffers may be part of Node's shared pool, which cannot be handed over. */
const SMALLEST_HANDED_OVER = 2 ** 18

type Sent = [field: string, value: unknown]

function hasContent(value: unknown): value is { content: Uint8Array } {
  return Object(value).content instanceof Uint8Array
}

/** The memory behind a raw message or a list of attachments, which moves to the other thread without a copy. */
function memoryOf(value: unknown): ArrayBuffer[] {
  const views = [value].flat().map((each) => (hasContent(each) ? each.content : each))
  const memory = views.flatMap((view) => (view instanceof Uint8Array ? [view.buffer as ArrayBuffer] : []))
  return [...new Set(memory)].filter(({ byteLength }) => byteLength >= SMALLEST_HANDED_OVER)
}

export function sendResult(port: MessagePort, result: object): void {
  for (const [field, value] of Object.entries(result)) {
    for (let at = 0; at === 0 || (Array.isArray(value) && at < value.length); at += ITEMS_AT_ONCE) {
      const part = Array.isArray(value) ? value.slice(at, at + ITEMS_AT_ONCE) : value
      port.postMessage([field, part] satisfies Sent, memoryOf(part))
    }
  }
}

/** A Buffer arrives as a plain Uint8Array. */
export function asBuffer({ buffer, byteOffset, byteLength }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength)
}

function withBuffers(value: unknown): unknown {
  if (value instanceof Uint8Array) return asBuffer(value)
  return hasContent(value) ? { ...value, content: asBuffer(value.content) } : value
}

export async function receiveResult(port: MessagePort): Promise<object> {
  const result: Record<string, unknown> = {}
  for (let sent = receiveMessageOnPort(port); sent; sent = receiveMessageOnPort(port)) {
    const [field, value] = sent.message as Sent
    if (Array.isArray(value)) {
      result[field] ??= []
      ;(result[field] as unknown[]).push(...value.map(withBuffers))
    } else result[field] = withBuffers(value)
    await nextTurn()
  }
  return result
}

/** A copy with memory of its own, which can be handed to another thread. */
export async function copyOf(bytes: Uint8Array): Promise<Uint8Array<ArrayBuffer>> {
  const copy = new Uint8Array(bytes.length)
  for (let at = 0; at < bytes.length; at += BYTES_AT_ONCE) {
    copy.set(bytes.subarray(at, at + BYTES_AT_ONCE), at)
    await nextTurn()
  }
  return copy
}
