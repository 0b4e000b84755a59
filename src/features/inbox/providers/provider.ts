import { createHash, timingSafeEqual } from 'node:crypto'
import type { z } from 'zod'
import { MoothallError } from '../../../platform/errors/index.ts'

/** A message as it is handed over. */
export interface Delivery {
  raw: Buffer
  /** The envelope's recipients, where they are known. */
  recipients?: string[] | undefined
  /** The envelope's sender. It is empty for mail that must not be answered. */
  sender?: string | undefined
  /** What proved the request, if it can be replayed: it is good for one delivery. */
  nonce?: string | undefined
  /** What the provider left out, and how to get it in future. */
  warning?: string | undefined
}

export interface Provider {
  maxMib: number
  /** Proves that the request is the provider's, where its headers can, before its body is taken. */
  admit?(request: Request, secret: string): void
  /** Reads the request, and proves it if only its body can. */
  read(request: Request, secret: string): Promise<Delivery>
  /** The status that tells the provider not to try again. */
  refusal: number
}

export function sameSecret(given: string, expected: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest()
  return timingSafeEqual(digest(given), digest(expected))
}

export function unproved(advice: string): MoothallError {
  return new MoothallError('webhook_unproved', advice, { status: 401 })
}

export function malformed(detail: string): MoothallError {
  return new MoothallError('webhook_malformed', `This request holds no mail: ${detail}.`)
}

export function requireBasicAuth(request: Request, credentials: string): void {
  const [, encoded = ''] = /^basic +(\S+)$/i.exec(request.headers.get('authorization') ?? '') ?? []
  if (sameSecret(Buffer.from(encoded, 'base64').toString(), credentials)) return
  throw unproved("The webhook's address must hold the user and password from the settings.")
}

/** For what only describes a message. A refusal is final, so it must not follow from a fault in such a field. */
export function parseHint<Schema extends z.ZodType>(schema: Schema, text = ''): z.output<Schema> | undefined {
  try {
    return schema.parse(JSON.parse(text))
  } catch {
    return undefined
  }
}

export function parseJson<Schema extends z.ZodType>(schema: Schema, text: string, name: string): z.output<Schema> {
  const parsed = parseHint(schema, text)
  if (parsed === undefined) throw malformed(`${name} is not the JSON that was expected`)
  return parsed
}
