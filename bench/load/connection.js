import { once } from 'node:events'
import { connect } from 'node:net'

export const LOOPBACK = '127.0.0.1'
const PATIENCE_MS = 120_000
const END_OF_HEAD = Buffer.from('\r\n\r\n')
const LAST_CHUNK = Buffer.from('0\r\n\r\n')
/** Shared, since each read is dealt with before the next. */
const READ_BUFFER = Buffer.alloc(1 << 20)

/** A request as bytes. With `json` it is a POST, unless a method is given. */
export function request(path, { headers = {}, json, method = json ? 'POST' : 'GET' } = {}) {
  const body = json ? JSON.stringify(json) : ''
  const all = { host: LOOPBACK, ...headers }
  if (json) Object.assign(all, { 'content-type': 'application/json', 'content-length': Buffer.byteLength(body) })
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`)
  return Buffer.from(`${method} ${path} HTTP/1.1\r\n${lines.join('')}\r\n${body}`)
}

/** The body, once the last chunk is there. */
function joinChunks(bytes) {
  if (!bytes.subarray(-LAST_CHUNK.length).equals(LAST_CHUNK)) return undefined
  const chunks = []
  for (let at = 0; at < bytes.length; ) {
    const start = bytes.indexOf('\r\n', at) + 2
    const size = Number.parseInt(bytes.latin1Slice(at, start), 16)
    if (size === 0) return Buffer.concat(chunks)
    chunks.push(bytes.subarray(start, start + size))
    at = start + size + 2
  }
  return undefined
}

/**
 * One kept-alive HTTP connection to loopback. Node's own client costs more for each request than the servers being
 * measured, and would make them all look alike.
 */
export class Connection {
  #socket
  #answer

  static async open(port) {
    const connection = new Connection()
    const onread = { buffer: READ_BUFFER, callback: (size) => connection.#take(READ_BUFFER.subarray(0, size)) }
    const socket = connect({ host: LOOPBACK, port, noDelay: true, timeout: PATIENCE_MS, onread })
    connection.#socket = socket
    socket.on('timeout', () => socket.destroy(new Error('The server did not answer in time')))
    socket.on('error', (error) => connection.#answer?.reject(error))
    socket.on('close', () => connection.#answer?.reject(new Error('The server closed the connection')))
    await once(socket, 'connect')
    return connection
  }

  /** Gives `{status, head, size, body}`. Without `keep`, a body of known length is counted but not copied. */
  send(bytes, keep = true) {
    return new Promise((resolve, reject) => {
      this.#answer = { resolve, reject, keep, head: undefined, length: undefined, size: 0, parts: [] }
      this.#socket.write(bytes, (error) => error && reject(error))
    })
  }

  close() {
    this.#socket.destroy()
  }

  #take(bytes) {
    const answer = this.#answer
    const piece = answer.head === undefined ? this.#takeHead(bytes) : bytes
    if (!piece) return
    answer.size += piece.length
    if (answer.keep || answer.length === undefined) answer.parts.push(Buffer.from(piece))
    if (answer.size < answer.length) return
    const body = answer.length === undefined ? joinChunks(Buffer.concat(answer.parts)) : Buffer.concat(answer.parts)
    const { head, length = body?.length } = answer
    if (body) answer.resolve({ status: Number(head.slice(9, 12)), head, size: length, body })
  }

  /** Gives what follows the head, once that is whole. */
  #takeHead(bytes) {
    const answer = this.#answer
    const all = answer.parts.length > 0 ? Buffer.concat([answer.parts.pop(), bytes]) : bytes
    const end = all.indexOf(END_OF_HEAD)
    if (end < 0) {
      answer.parts.push(Buffer.from(all))
      return undefined
    }
    answer.head = all.latin1Slice(0, end)
    const length = /\ncontent-length: (\d+)/i.exec(answer.head)
    if (length) answer.length = Number(length[1])
    return all.subarray(end + END_OF_HEAD.length)
  }
}

/** One request on a connection of its own. */
export async function ask(port, bytes) {
  const connection = await Connection.open(port)
  return connection.send(bytes).finally(() => connection.close())
}
