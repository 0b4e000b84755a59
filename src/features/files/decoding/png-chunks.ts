import { promisify } from 'node:util'
import { crc32, deflate } from 'node:zlib'

const SIGNATURE_BYTES = 8
/** The signature and the IHDR chunk. */
const HEADER_BYTES = 33
/** A chunk's length, type and checksum. */
const FRAMING_BYTES = 12
const MAX_CHUNKS = 20_000
/** Pixels, colours and timing. The other chunks hold text, EXIF and the like. */
const PICTURE_CHUNK = /^(IHDR|PLTE|tRNS|gAMA|cHRM|sRGB|iCCP|cICP|acTL|fcTL|fdAT|IDAT|IEND)$/

/** Says which colours the pixels of a PNG mean, and leaves them as they are. */
export async function withColourProfile(png: Buffer, profile: Buffer): Promise<Buffer> {
  // The type, a name for the profile, and the method of compression.
  const body = Buffer.concat([Buffer.from('iCCPicc\0\0'), await promisify(deflate)(profile)])
  const [length, checksum] = [Buffer.alloc(4), Buffer.alloc(4)]
  length.writeUInt32BE(body.length - 4)
  checksum.writeUInt32BE(crc32(body))
  return Buffer.concat([png.subarray(0, HEADER_BYTES), length, body, checksum, png.subarray(HEADER_BYTES)])
}

/** An animated PNG without its metadata. Gives nothing for one that is cut short, or in too many pieces. */
export function bareAnimation(png: Buffer): { bytes: Buffer; frames: number } | undefined {
  const kept = [png.subarray(0, SIGNATURE_BYTES)]
  let frames = 0
  let offset = SIGNATURE_BYTES
  for (let chunks = 0; chunks < MAX_CHUNKS && offset + FRAMING_BYTES <= png.length; chunks++) {
    const type = png.toString('latin1', offset + 4, offset + 8)
    const end = offset + png.readUInt32BE(offset) + FRAMING_BYTES
    if (PICTURE_CHUNK.test(type)) kept.push(png.subarray(offset, end))
    if (type === 'fcTL') frames++
    if (type === 'IEND') return { bytes: Buffer.concat(kept), frames }
    offset = end
  }
  return undefined
}
