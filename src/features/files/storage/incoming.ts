import { createHash, randomUUID } from 'node:crypto'
import { createWriteStream } from 'node:fs'
import { mkdir, readdir, rm, stat } from 'node:fs/promises'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { MoothallError, systemCode } from '../../../platform/errors/index.ts'
import type { Context } from '../context.ts'
import { LocalStore, unlessAbsent } from './local-store.ts'

const ABANDONED_AFTER_MS = 6 * 3_600_000
const PIECE_BYTES = 2 ** 20

export type Content = Uint8Array | AsyncIterable<Uint8Array>

export interface Digests {
  size: number
  sha1: string
  sha256: string
}

function incomingFolder({ settings }: Context): string {
  return join(settings.data, 'incoming')
}

/** Gives the path of a temporary file, which is removed afterwards. It is in the data folder, since /tmp is often memory. */
export async function withScratchFile<Result>(
  context: Context,
  work: (path: string) => Promise<Result>,
): Promise<Result> {
  const path = join(incomingFolder(context), randomUUID())
  await mkdir(incomingFolder(context), { recursive: true, mode: 0o700 })
  try {
    return await work(path)
  } catch (cause) {
    if (systemCode(cause) !== 'ENOSPC') throw cause
    throw new MoothallError('storage_full', 'There is no room left on the disk for files.', { status: 507, cause })
  } finally {
    await rm(path, { force: true })
  }
}

/** Hashing a large file in one go would hold up other requests. */
function* piecesOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) yield bytes.subarray(at, at + PIECE_BYTES)
}

/** Writes content to `path`, and hashes it on the way. `watch` sees each chunk first, and may refuse. */
export async function spool(
  content: Content,
  path: string,
  watch?: (chunk: Uint8Array, sizeSoFar: number) => Promise<void> | void,
): Promise<Digests> {
  const [sha1, sha256] = [createHash('sha1'), createHash('sha256')]
  let size = 0
  async function* measured(): AsyncGenerator<Uint8Array> {
    for await (const chunk of content instanceof Uint8Array ? piecesOf(content) : content) {
      size += chunk.length
      await watch?.(chunk, size)
      sha1.update(chunk)
      sha256.update(chunk)
      yield chunk
    }
  }
  const target = createWriteStream(path)
  // A failure can come before the file is opened. It would then be created after it had been removed.
  const closed = new Promise<void>((resolve) => target.once('close', resolve))
  await pipeline(measured, target).finally(() => closed)
  return { size, sha1: sha1.digest('hex'), sha256: sha256.digest('hex') }
}

/** Removes what a killed process left half written. */
export async function sweepScratchFiles(context: Context): Promise<void> {
  const { store } = context.files
  for (const folder of [incomingFolder(context), ...(store instanceof LocalStore ? [store.partialFolder] : [])]) {
    for (const name of (await readdir(folder).catch(unlessAbsent)) ?? []) {
      const found = await stat(join(folder, name)).catch(unlessAbsent)
      if (found && found.mtimeMs < Date.now() - ABANDONED_AFTER_MS) await rm(join(folder, name), { force: true })
    }
  }
}
