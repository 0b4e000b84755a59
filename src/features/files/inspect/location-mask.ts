import { MAX_PATCHES, type Mask } from './mask.ts'
import { completePngMask } from './png-mask.ts'
import { ENTRY_BYTES, EXIF_POINTER, GPS_POINTER, type ReadAt, Tiff } from './tiff.ts'

const WINDOW_BYTES = 2 ** 16
/** Longer than anything that the patterns match. */
const OVERLAP_BYTES = 1024
const MAX_STEPS = 5000
const MAX_GPS_VALUE_BYTES = 4096
const [ZERO, SPACE, DIGIT_ZERO] = ['00', '20', '30']

// These keep EXIF and XMP as plain runs of bytes, wherever in the file that may be.
const SCANNED =
  /^image\/(jpeg|a?png|gif|webp|tiff|avif|hei[cf](-sequence)?|jp[2xm]|vnd\.adobe\.photoshop)$|^video\/(mp4|quicktime|3gpp2?|x-m4v)$/
const CANNOT_HOLD_LOCATION = /^image\/(bmp|x-icon|icns|svg\+xml|ktx|vnd\.dwg)$/

// biome-ignore lint/suspicious/noControlCharactersInRegex: a binary signature
const TIFF_HEADER = /II\*\x00|MM\x00\*/g
const XMP_NAME = String.raw`[\w-]{1,32}:(?:GPS\w{0,32}|Gps\w{0,32}|Latitude|Longt?itude)`
const XMP_HINT = /:(?:GPS|Gps|Latitude|Longt?itude)/g
const XMP_PROPERTY = new RegExp(
  String.raw`\s${XMP_NAME}\s{0,9}=\s{0,9}(["'])[ -~]{0,200}?\1|<(${XMP_NAME})(?:\s[ -=?-~\s]{0,200})?>[ -~\s]{0,500}?</\2>`,
  'g',
)
// ISO 6709, as phones write it in a video, and in the clip at the end of a motion photo.
const COORDINATES = /[+-]\d{2,6}\.\d{2,12}[+-]\d{3,7}\.\d{2,12}(?:[+-]\d{1,5}(?:\.\d{1,9})?)?\//g

class Scan {
  readonly mask: Mask = []
  readonly #read: ReadAt
  readonly #seen = new Set<number>()
  #steps = 0

  constructor(read: ReadAt) {
    this.#read = read
  }

  get overwhelmed(): boolean {
    return this.mask.length > MAX_PATCHES || this.#steps > MAX_STEPS
  }

  async window(position: number): Promise<void> {
    const text = (await this.#read(position, WINDOW_BYTES + OVERLAP_BYTES)).toString('latin1')
    const matches = (pattern: RegExp): RegExpExecArray[] =>
      [...text.matchAll(pattern)].filter(({ index }) => index < WINDOW_BYTES)

    for (const { index } of matches(TIFF_HEADER)) {
      const tiff = this.overwhelmed ? undefined : await Tiff.at(this.#read, position + index)
      this.#steps++
      if (tiff) await this.#follow(tiff, tiff.first)
    }
    const hints = text.match(XMP_HINT)?.length ?? 0
    this.#steps += hints
    for (const { index, 0: property } of hints > 0 && !this.overwhelmed ? matches(XMP_PROPERTY) : []) {
      this.mask.push([position + index, property.length, SPACE])
    }
    for (const { index, 0: coordinates } of matches(COORDINATES)) {
      for (const digits of coordinates.matchAll(/\d+/g)) {
        this.mask.push([position + index + digits.index, digits[0].length, DIGIT_ZERO])
      }
    }
  }

  async #follow(tiff: Tiff, offset: number | undefined): Promise<void> {
    if (offset === undefined || this.#seen.has(offset) || this.overwhelmed) return
    this.#seen.add(offset)
    this.#steps++
    const directory = await tiff.directory(offset)
    for (const { tag, size, target } of directory?.entries ?? []) {
      if (tag === GPS_POINTER && size === 4) await this.#blank(tiff, target)
      if (tag === EXIF_POINTER && size === 4) await this.#follow(tiff, target)
    }
    // Picture data now and then spells a TIFF header by chance. What follows it has types that do not exist.
    if (directory?.entries.some(({ size }) => size > 0)) await this.#follow(tiff, directory.next)
  }

  /** Leaves an empty directory where the GPS one was. */
  async #blank(tiff: Tiff, offset: number): Promise<void> {
    const entries = this.overwhelmed ? [] : ((await tiff.directory(offset))?.entries ?? [])
    this.#steps++
    if (entries.length > 0) this.mask.push([offset, 2 + entries.length * ENTRY_BYTES, ZERO])
    for (const { size, target } of entries) {
      if (size > 4 && size <= MAX_GPS_VALUE_BYTES) this.mask.push([target, size, ZERO])
    }
  }
}

/**
 * What to overwrite so that a file tells no GPS position. It searches the bytes rather than one container's
 * structure, and so also reaches embedded previews and formats that cannot be decoded here.
 * Gives nothing for a photo whose position, if it has one, cannot be found.
 */
export async function locationMask(read: ReadAt, size: number, mimeType: string): Promise<Mask | undefined> {
  if (!SCANNED.test(mimeType))
    return mimeType.startsWith('image/') && !CANNOT_HOLD_LOCATION.test(mimeType) ? undefined : []
  const isBigTiff = mimeType === 'image/tiff' && (await read(2, 2)).includes(0x2b)
  if (isBigTiff) return undefined

  const scan = new Scan(read)
  for (let position = 0; position < size && !scan.overwhelmed; position += WINDOW_BYTES) await scan.window(position)
  if (scan.overwhelmed) return undefined
  return mimeType.endsWith('png') ? completePngMask(read, scan.mask) : scan.mask
}
