import { appendFile, readFile } from 'node:fs/promises'
import { Turns } from '../../../platform/offload/index.ts'
import { withScratchFile } from '../../files/index.ts'
import type { Context } from '../context.ts'

/** How much of each arriving mail may be in memory while it waits. */
const HELD_BYTES = 2 ** 19
const MAX_WAITING = 50

const turnsOf = new WeakMap<Context, Turns>()

/** Gives the chunks joined into blocks. Only the last block is smaller than HELD_BYTES, and it may be empty. */
async function* blocksOf(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  const held: Uint8Array[] = []
  let size = 0
  for await (const chunk of chunks) {
    held.push(chunk)
    size += chunk.length
    if (size < HELD_BYTES) continue
    yield Buffer.concat(held.splice(0))
    size = 0
  }
  yield Buffer.concat(held)
}

/**
 * Gives `work` all that arrives. Large mail waits on disk, and is taken up one at a time once it is whole. So memory
 * does not grow with the number of senders, and a slow sender keeps nobody waiting.
 */
export async function whenArrived<Result>(
  context: Context,
  chunks: AsyncIterable<Uint8Array>,
  work: (bytes: Buffer) => Promise<Result>,
): Promise<Result> {
  const blocks = blocksOf(chunks)
  const first: Buffer = (await blocks.next()).value
  if (first.length < HELD_BYTES) return work(first)
  const turns = turnsOf.get(context) ?? new Turns({ atOnce: 1, maxWaiting: MAX_WAITING })
  turnsOf.set(context, turns)
  return withScratchFile(context, async (path) => {
    await appendFile(path, first)
    for await (const block of blocks) await appendFile(path, block)
    return turns.take(async () => work(await readFile(path)))
  }).finally(() => blocks.return(undefined))
}
