import { open } from 'node:fs/promises'
import { type ImageFacts, imageFacts } from './image-facts.ts'
import { locationMask } from './location-mask.ts'
import type { Mask } from './mask.ts'
import { mimeTypeOf } from './mime-type.ts'
import type { ReadAt } from './tiff.ts'

export type { Exif } from './exif.ts'
export { refuseHugeHeader } from './image-facts.ts'
export { type Mask, maskStream } from './mask.ts'

const HEAD_BYTES = 4096

export interface Findings {
  mimeType: string
  image: ImageFacts | undefined
  /** Null for a photo that may hold a position which cannot be hidden. */
  locationMask: Mask | null
}

/** Learns what a local file is from its content. */
export async function inspect(name: string, path: string, maxPixels: number): Promise<Findings> {
  const handle = await open(path)
  try {
    const { size } = await handle.stat()
    const read: ReadAt = async (offset, length) => {
      const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), 0, length, offset)
      return buffer.subarray(0, bytesRead)
    }
    const mimeType = await mimeTypeOf(path, await read(0, HEAD_BYTES), name)
    const image = await imageFacts({ name, path, size, mimeType }, maxPixels)
    return { mimeType, image, locationMask: (await locationMask(read, size, mimeType)) ?? null }
  } finally {
    await handle.close()
  }
}
