import { createHash } from 'node:crypto'
import { promisify } from 'node:util'
import { constants, crc32, deflateRaw, deflateRawSync } from 'node:zlib'
import { giveWay } from '../platform/give-way.ts'
import { answerBody, takesGzip } from './prepared-body.ts'

/** Text shorter than this is not worth compressing. */
const SHORT_BYTES = 256
/** Text longer than this is compressed on another thread. */
const LONG_BYTES = 32_768

// RFC 1952 describes the header, the trailer and the checksum, and RFC 1951 the blocks.
const GZIP_HEADER = Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff])
const EMPTY_LAST_BLOCK = Buffer.from([3, 0])
const CRC_POLYNOMIAL = 0xedb88320

const deflate = promisify(deflateRaw)

/** Multiplies two checksums as polynomials. The highest bit stands for 1, and the next for x. */
function multiply(left: number, right: number): number {
  let product = 0
  for (let bits = left, term = right; bits !== 0; bits <<= 1) {
    if (bits >>> 31) product ^= term
    term = (term >>> 1) ^ (term & 1 ? CRC_POLYNOMIAL : 0)
  }
  return product
}

/** What a checksum is multiplied by when this many bytes follow: x to the power of their number of bits. */
function shiftFor(length: number): number {
  let shift = 1 << 31
  for (let rest = length, square = 1 << 23; rest > 0; rest >>>= 1, square = multiply(square, square))
    if (rest & 1) shift = multiply(shift, square)
  return shift
}

function uncompressedBlock(bytes: Buffer): Buffer {
  const { length } = bytes
  return Buffer.concat([Buffer.from([0, length, length >> 8, ~length, ~length >> 8]), bytes])
}

/** A part of a body. It is hashed and compressed once, however many bodies it is joined into. */
export class Piece {
  readonly bytes: Buffer
  readonly hash: string
  readonly crc: number
  readonly shift: number
  readonly #before: Buffer | undefined
  #blocks: Buffer | Promise<Buffer> | undefined

  /** `before` is text that comes just before it in every body. Referring back to that makes it smaller. */
  constructor(bytes: Buffer, before?: Buffer) {
    this.bytes = bytes
    this.hash =
      bytes.length < SHORT_BYTES ? bytes.toString('base64') : createHash('sha1').update(bytes).digest('base64')
    this.crc = crc32(bytes)
    this.shift = shiftFor(bytes.length)
    this.#before = before?.length ? before : undefined
  }

  /** Deflate blocks that end on a whole byte, so that any others can follow. */
  blocks(): Buffer | Promise<Buffer> {
    this.#blocks ??= this.bytes.length < SHORT_BYTES ? uncompressedBlock(this.bytes) : this.#compress()
    return this.#blocks
  }

  #compress(): Buffer | Promise<Buffer> {
    const { bytes } = this
    const options = { level: 3, dictionary: this.#before, finishFlush: constants.Z_SYNC_FLUSH }
    // A copy does not keep the compressor's whole chunk in memory.
    if (bytes.length < LONG_BYTES) return Buffer.from(deflateRawSync(bytes, options))
    return deflate(bytes, { ...options, chunkSize: bytes.length >> 1 }).then((blocks) => Buffer.from(blocks))
  }
}

async function gzipOf(pieces: Piece[]): Promise<Buffer<ArrayBuffer>> {
  const trailer = Buffer.alloc(8)
  trailer.writeInt32LE(pieces.reduce((crc, piece) => multiply(crc, piece.shift) ^ piece.crc, 0))
  trailer.writeUInt32LE(
    pieces.reduce((length, piece) => length + piece.bytes.length, 0),
    4,
  )
  const blocks: Buffer[] = []
  for (const piece of pieces) {
    const ready = piece.blocks()
    blocks.push(ready instanceof Promise ? await ready : ready)
    const pause = giveWay()
    if (pause) await pause
  }
  return Buffer.concat([GZIP_HEADER, ...blocks, EMPTY_LAST_BLOCK, trailer])
}

/** Sends the pieces as one body, and reads none of their text if the client takes gzip. */
export function answerJoined(
  request: Request,
  pieces: Piece[],
  type: string,
  cacheHeaders: Record<string, string>,
): Promise<Response> {
  const etag = `"${createHash('sha1')
    .update(pieces.map(({ hash }) => hash).join())
    .digest('base64url')}"`
  const isGzip = takesGzip(request)
  const bytes = async () => (isGzip ? gzipOf(pieces) : Buffer.concat(pieces.map((piece) => piece.bytes)))
  return answerBody(request, { type, etag, isGzip, bytes }, cacheHeaders)
}
