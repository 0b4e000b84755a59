import { readFile } from 'node:fs/promises'
import type { Metadata } from 'sharp'
import { MoothallError } from '../../../platform/errors/index.ts'
import { decode, readHeader, type Step, unlessUndecodable } from '../decoding/decoder.ts'
import { type Exif, readExif, takenAt } from './exif.ts'

// SVG is left out on purpose: drawing one would run whatever the uploader put in it.
const DECODED_TYPES = /^image\/(jpeg|a?png|gif|webp|tiff|avif|hei[cf])$/
const MAX_TIFF_BYTES_FOR_EXIF = 32 * 2 ** 20
const SAMPLE_PIXELS = 64

export interface ImageFacts {
  /** As displayed, which is after the EXIF orientation. */
  width: number
  height: number
  transparent: boolean
  exif: Exif
  takenAt: string | null
}

export interface Upload {
  name: string
  path: string
  size: number
  mimeType: string
}

function headerOf(input: string | Buffer): Promise<Metadata | undefined> {
  return readHeader(input).catch(unlessUndecodable)
}

function refuseIfHuge(name: string, { width, height }: Metadata, maxPixels: number): void {
  if (width * height <= maxPixels) return
  const params = { name, width, height, limit: maxPixels / 1e6 }
  const message = `"${name}" is ${width} × ${height} pixels. The limit is ${params.limit} megapixels.`
  throw new MoothallError('too_many_pixels', message, { status: 413, params })
}

/** Refuses an image by its first bytes, where they tell its size, before the rest has arrived. */
export async function refuseHugeHeader(name: string, head: Buffer, maxPixels: number): Promise<void> {
  const { fileTypeFromBuffer } = await import('file-type')
  const found = await fileTypeFromBuffer(head).catch(() => undefined)
  const header = found && DECODED_TYPES.test(found.mime) ? await headerOf(head) : undefined
  if (header) refuseIfHuge(name, header, maxPixels)
}

/** Gives nothing for what cannot be decoded. A readable header does not show that, so a small sample is decoded. */
export async function imageFacts(upload: Upload, maxPixels: number): Promise<ImageFacts | undefined> {
  const { name, path, size, mimeType } = upload
  const header = DECODED_TYPES.test(mimeType) ? await headerOf(path) : undefined
  if (!header) return undefined
  refuseIfHuge(name, header, maxPixels)

  const alpha: Step[] = header.hasAlpha ? [['extractChannel', 'alpha']] : []
  const steps: Step[] = [['resize', SAMPLE_PIXELS, SAMPLE_PIXELS, { fit: 'fill' }], ...alpha, ['raw'], ['toBuffer']]
  const sample = await decode<Buffer>({ input: path, header }, steps).catch(unlessUndecodable)
  if (!sample) return undefined

  // A TIFF file is its own EXIF block.
  const ownBlock = header.format === 'tiff' && size <= MAX_TIFF_BYTES_FOR_EXIF
  const exif = await readExif(ownBlock ? await readFile(path) : header.exif)
  const transparent = header.hasAlpha && sample.some((opacity) => opacity < 255)
  return { ...header.autoOrient, transparent, exif, takenAt: takenAt(exif, header.xmp) }
}
