import { createHash } from 'node:crypto'
import { createReadStream } from 'node:fs'
import { stat } from 'node:fs/promises'
import { type IncomingMessage, request as plainRequest } from 'node:http'
import { request as secureRequest } from 'node:https'
import { pipeline, type Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { AwsV4Signer } from 'aws4fetch'
import { DomUtils, parseDocument } from 'htmlparser2'
import { describeError, MoothallError } from '../../../platform/errors/index.ts'
import type { ByteRange, FileStore, StoredObject } from './file-store.ts'
import { type S3Place, s3Address } from './s3-address.ts'

const SILENCE_TIMEOUT_MS = 30_000
const RETRY_DELAYS_MS = [100, 500]
/** These come with a 4xx, but are no fault of the request. */
const PASSING_CODES = ['RequestTimeout', 'OperationAborted', 'BadDigest']
/** With one of these, a lifecycle rule spares some versions. */
const NARROWING_A_RULE = ['Tag', 'ObjectSizeGreaterThan', 'ObjectSizeLessThan', 'NewerNoncurrentVersions']

export interface S3Settings extends S3Place {
  accessKeyId: string
  secretAccessKey: string
  prefix: string
}

interface Exchange {
  method: 'GET' | 'HEAD' | 'PUT' | 'DELETE'
  /** The bucket itself, if absent. */
  key?: string
  query?: Record<string, string>
  headers?: Record<string, string>
  bodyPath?: string
}

type XmlNode = Parameters<typeof DomUtils.getElementsByTagName>[1]

function field(name: string, within: XmlNode): string {
  return DomUtils.textContent(DomUtils.getElementsByTagName(name, within, true, 1))
}

async function md5Of(path: string): Promise<string> {
  const hash = createHash('md5')
  for await (const chunk of createReadStream(path)) hash.update(chunk)
  return hash.digest('base64')
}

export class S3Store implements FileStore {
  readonly #settings: S3Settings
  readonly #prefix: string
  readonly #signingKeys = new Map<string, ArrayBuffer>()

  constructor(settings: S3Settings) {
    this.#settings = settings
    this.#prefix = settings.prefix.replace(/^\/+/, '').replace(/([^/])$/, '$1/')
  }

  async put(key: string, path: string): Promise<void> {
    const headers = {
      'content-length': String((await stat(path)).size),
      'content-type': 'application/octet-stream',
      // The body is not signed, so only this shows that it arrived whole. A bucket with Object Lock requires it.
      'content-md5': await md5Of(path),
    }
    const response = await this.#send({ method: 'PUT', key, headers, bodyPath: path })
    response?.resume()
  }

  read(key: string, range?: ByteRange): Promise<Readable | undefined> {
    return this.#send({ method: 'GET', key, headers: range && { range: `bytes=${range.start}-${range.end}` } })
  }

  async size(key: string): Promise<number | undefined> {
    const response = await this.#send({ method: 'HEAD', key })
    return response && Number(response.resume().headers['content-length'])
  }

  async delete(key: string): Promise<void> {
    const response = await this.#send({ method: 'DELETE', key })
    response?.resume()
  }

  async *list(prefix: string): AsyncIterable<StoredObject> {
    let token = ''
    do {
      const query = { 'list-type': '2', prefix: this.#prefix + prefix, ...(token && { 'continuation-token': token }) }
      const page = await this.#askBucket(query)
      for (const object of DomUtils.getElementsByTagName('Contents', page)) {
        yield { key: field('Key', object).slice(this.#prefix.length), size: Number(field('Size', object)) }
      }
      token = field('NextContinuationToken', page)
    } while (token)
  }

  /** `Enabled` or `Suspended`, or empty if the bucket has never kept versions. */
  async versioning(): Promise<string> {
    return field('Status', await this.#askBucket({ versioning: '' }))
  }

  /** A bucket that keeps versions only marks an object as deleted, and tells so to any key that may delete. */
  async deleteLeavesMarker(key: string): Promise<boolean> {
    const response = await this.#send({ method: 'DELETE', key })
    return response?.resume().headers['x-amz-delete-marker'] === 'true'
  }

  /** Infinity, unless a lifecycle rule removes every old version below our prefix. */
  async daysOldVersionsStay(): Promise<number> {
    const rules = DomUtils.getElementsByTagName('Rule', await this.#askBucket({ lifecycle: '' }))
    const covering = rules.filter(
      (rule) =>
        field('Status', rule) === 'Enabled' &&
        this.#prefix.startsWith(field('Prefix', rule)) &&
        !NARROWING_A_RULE.some((name) => field(name, rule)),
    )
    const expirations = DomUtils.getElementsByTagName('NoncurrentVersionExpiration', covering)
    return Math.min(...expirations.map((expiration) => Number(field('NoncurrentDays', expiration))))
  }

  async #askBucket(query: Record<string, string>): Promise<XmlNode> {
    const response = await this.#send({ method: 'GET', query })
    return parseDocument(response ? await text(response) : '', { xmlMode: true })
  }

  /** Gives nothing for a missing object or rules. Every request is safe to repeat, and S3 asks for that after a 5xx. */
  async #send(exchange: Exchange, attempt = 0): Promise<IncomingMessage | undefined> {
    let reason: string
    let passing = true
    try {
      const response = await this.#request(exchange)
      const status = response.statusCode ?? 500
      if (status < 300) return response
      const code = field('Code', parseDocument(await text(response), { xmlMode: true }))
      if (status === 404 && exchange.key && exchange.method !== 'PUT' && code !== 'NoSuchBucket') return undefined
      if (code === 'NoSuchLifecycleConfiguration') return undefined
      reason = `it answered ${status} ${code}`.trim() + this.#causeOf(response, code)
      passing = status >= 500 || status === 429 || PASSING_CODES.includes(code)
    } catch (error) {
      reason = describeError(error)
    }
    const delay = RETRY_DELAYS_MS[attempt]
    if (passing && delay) return sleep(delay).then(() => this.#send(exchange, attempt + 1))
    const message = `Cannot use the S3 bucket "${this.#settings.bucket}": ${reason}. Check the setting "files.s3".`
    throw new MoothallError('storage_unavailable', message, { status: 503 })
  }

  #causeOf({ headers }: IncomingMessage, code: string): string {
    const region = headers['x-amz-bucket-region']
    if (region && region !== this.#settings.region) return `, as the bucket is in the region ${region}`
    return code === 'RequestTimeTooSkewed' ? ", as this server's clock is wrong" : ''
  }

  // Node's fetch keeps a copy of a streamed body in case of a redirect, so this uses node:http.
  async #request({ method, key, query, headers, bodyPath }: Exchange): Promise<IncomingMessage> {
    const url = s3Address(this.#settings, key === undefined ? '' : this.#prefix + key, query)
    const { accessKeyId, secretAccessKey, region } = this.#settings
    const credentials = { accessKeyId, secretAccessKey, region, service: 's3', cache: this.#signingKeys }
    const signed = await new AwsV4Signer({ ...credentials, method, url: url.href, headers }).sign()

    return new Promise((resolve, reject) => {
      const options = { method, headers: Object.fromEntries(signed.headers), timeout: SILENCE_TIMEOUT_MS }
      const request = (url.protocol === 'https:' ? secureRequest : plainRequest)(url, options, (response) => {
        // No timeout from here on: the client may pause a video for as long as it likes.
        if (key && method === 'GET' && Number(response.statusCode) < 300) request.setTimeout(0)
        resolve(response)
      })
      request.on('error', reject).on('timeout', () => request.destroy(new Error('it did not answer in time')))
      if (bodyPath) pipeline(createReadStream(bodyPath), request, (error) => error && reject(error))
      else request.end()
    })
  }
}
