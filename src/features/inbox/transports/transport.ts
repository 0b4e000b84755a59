import { createHash } from 'node:crypto'
import { MoothallError } from '../../../platform/errors/index.ts'

/** A message that is still on its server or in its folder. */
export interface Waiting {
  /** Names it from one connection to the next. */
  key: string
  /** Cut one byte past the size limit. Undefined if it has gone meanwhile. */
  read(): Promise<Buffer | undefined>
}

/** An open connection to a server or a folder. */
export interface Transport {
  /** Every message there, oldest first. */
  list(): AsyncIterable<Waiting>
  /** Archives or deletes listed messages. A transport has this only if its URI asks for one of the two. */
  remove?: ((keys: string[]) => Promise<void>) | undefined
  close(): Promise<void>
}

export interface TransportOptions {
  maxBytes: number
  /** Aborting it drops the connection. */
  signal: AbortSignal
  /** Called when an OAuth provider has replaced the refresh token. */
  saveRefreshToken(token: string): Promise<void>
}

export const TIMEOUT_MS = 60_000

export function invalidUri(advice: string): MoothallError {
  const message = `The mailbox's URI is not valid. ${advice}`
  return new MoothallError('invalid_mailbox_uri', message, { field: 'uri', params: { advice } })
}

export function contentKey(raw: Buffer): string {
  return createHash('sha256').update(raw).digest('base64url')
}
