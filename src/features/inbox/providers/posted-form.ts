import { MoothallError } from '../../../platform/errors/index.ts'
import { malformed } from './provider.ts'

/** Room for the largest message and the copies of its text that providers add. */
export const MAX_FORM_MIB = 64
const MAX_FIELDS = 2000

export interface Field {
  content: Buffer
  filename?: string | undefined
  contentType?: string | undefined
}

/** Fields stay bytes, as a raw message or a legacy body is not UTF-8. */
export class PostedForm {
  readonly fields: [name: string, field: Field][] = []

  /** The last one, where a name is repeated. */
  get(name: string): Field | undefined {
    return this.fields.findLast(([each]) => each === name)?.[1]
  }

  text(name: string): string | undefined {
    return this.get(name)?.content.toString()
  }

  matching(pattern: RegExp): [name: string, field: Field][] {
    return this.fields.filter(([name]) => pattern.test(name))
  }
}

export async function* limitedBody(request: Request, maxMib: number): AsyncGenerator<Uint8Array> {
  function check(size: number): void {
    if (size <= maxMib * 2 ** 20) return
    throw new MoothallError('mail_too_large', `The request is larger than ${maxMib} MiB.`, { status: 413 })
  }
  check(Number(request.headers.get('content-length') ?? 0))
  let size = 0
  for await (const chunk of request.body ?? []) {
    size += chunk.length
    check(size)
    yield chunk
  }
}

export async function readRequest(request: Request, maxMib: number): Promise<Buffer> {
  const chunks: Uint8Array[] = []
  for await (const chunk of limitedBody(request, maxMib)) chunks.push(chunk)
  return Buffer.concat(chunks)
}

function percentDecoded(text: string): Buffer {
  const bytes = Buffer.from(text, 'latin1')
  let length = 0
  for (let at = 0; at < text.length; at++) {
    const escaped = text[at] === '%' ? Number.parseInt(text.slice(at + 1, at + 3), 16) : Number.NaN
    bytes[length++] = escaped >= 0 ? escaped : text[at] === '+' ? 0x20 : text.charCodeAt(at)
    if (escaped >= 0) at += 2
  }
  return bytes.subarray(0, length)
}

function readUrlEncoded(body: Buffer): PostedForm {
  const form = new PostedForm()
  for (const pair of body.toString('latin1').split('&', MAX_FIELDS)) {
    const at = pair.indexOf('=')
    if (at < 1) continue
    form.fields.push([percentDecoded(pair.slice(0, at)).toString(), { content: percentDecoded(pair.slice(at + 1)) }])
  }
  return form
}

async function readMultipart(body: Buffer, type: string): Promise<PostedForm> {
  const { Busboy } = await import('@fastify/busboy')
  const form = new PostedForm()
  return new Promise<PostedForm>((resolve, reject) => {
    new Busboy({ headers: { 'content-type': type }, isPartAFile: () => true, limits: { parts: MAX_FIELDS } })
      .on('file', (name, stream, filename, _encoding, contentType) => {
        const chunks: Buffer[] = []
        stream.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', reject)
        stream.on('end', () => form.fields.push([name, { content: Buffer.concat(chunks), filename, contentType }]))
      })
      .on('partsLimit', reject)
      .on('error', reject)
      .on('finish', () => resolve(form))
      .end(body)
  }).catch(() => Promise.reject(malformed('its form cannot be read')))
}

export async function readPostedForm(request: Request): Promise<PostedForm> {
  const type = request.headers.get('content-type') ?? ''
  if (/^multipart\/form-data/i.test(type)) return readMultipart(await readRequest(request, MAX_FORM_MIB), type)
  if (/^application\/x-www-form-urlencoded/i.test(type)) return readUrlEncoded(await readRequest(request, MAX_FORM_MIB))
  throw malformed('it is not a form')
}
