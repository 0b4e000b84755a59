import { createHash } from 'node:crypto'
import { promisify } from 'node:util'
import { gunzip, gzip } from 'node:zlib'

const WORTH_COMPRESSING_BYTES = 1024
/** Above this, the tighter levels take milliseconds to save a few percent. */
const LARGE_BYTES = 32_768
const TAKES_GZIP = /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i

const [compress, decompress] = [promisify(gzip), promisify(gunzip)]

type Bytes = Buffer<ArrayBuffer>

interface Body {
  type: string
  etag: string
  isGzip: boolean
  bytes(): Promise<Bytes>
}

export const takesGzip = (request: Request): boolean => TAKES_GZIP.test(request.headers.get('accept-encoding') ?? '')

/** Asks for the bytes only if the client does not have them already. */
export async function answerBody(
  request: Request,
  body: Body,
  cacheHeaders: Record<string, string>,
): Promise<Response> {
  // Weak, because the plain and compressed forms share it.
  const headers: Record<string, string> = { etag: `W/${body.etag}`, ...cacheHeaders }
  if (request.headers.get('if-none-match')?.includes(body.etag)) return new Response(null, { status: 304, headers })

  const bytes = await body.bytes()
  if (body.isGzip) headers['content-encoding'] = 'gzip'
  headers['content-type'] = body.type
  headers['content-length'] = String(bytes.length)
  return new Response(bytes, { headers })
}

/** A body that is sent many times: hashed once for its ETag, and compressed once, off the main thread. */
export class PreparedBody {
  readonly #type: string
  readonly #etag: string
  readonly #length: number
  /** Dropped once it is compressed, since nearly every client takes gzip. */
  #plain: Promise<Bytes> | undefined
  #gzipped: Promise<Bytes> | undefined

  constructor(content: Buffer | string, type: string) {
    const bytes = Buffer.from(content)
    this.#plain = Promise.resolve(bytes)
    this.#length = bytes.length
    this.#type = type
    this.#etag = `"${createHash('sha1').update(bytes).digest('base64url')}"`
  }

  /** The most memory that it takes, which is when clients ask for both forms. */
  get weight(): number {
    return Math.ceil(this.#length * 1.5)
  }

  bytesFor(request: Request): Promise<Bytes> {
    if (this.#isGzipFor(request)) {
      this.#gzipped ??= this.#compress()
      return this.#gzipped
    }
    this.#plain ??= this.#decompress()
    return this.#plain
  }

  async #compress(): Promise<Bytes> {
    const [plain, length] = [this.#plain, this.#length]
    this.#plain = undefined
    // Each chunk is a trip to another thread. The result is copied, or it would keep its whole chunk in memory.
    return Buffer.from(
      await compress((await plain) as Bytes, { level: length > LARGE_BYTES ? 3 : 9, chunkSize: length >> 1 }),
    )
  }

  async #decompress(): Promise<Bytes> {
    return decompress((await this.#gzipped) as Bytes, { chunkSize: this.#length + 1 })
  }

  answer(request: Request, cacheHeaders: Record<string, string>): Promise<Response> {
    const body = {
      type: this.#type,
      etag: this.#etag,
      isGzip: this.#isGzipFor(request),
      bytes: () => this.bytesFor(request),
    }
    return answerBody(request, body, cacheHeaders)
  }

  #isGzipFor(request: Request): boolean {
    return this.#length >= WORTH_COMPRESSING_BYTES && takesGzip(request)
  }
}
