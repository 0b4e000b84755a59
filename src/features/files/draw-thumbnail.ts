import { decode, readHeader, type Step } from './decoding/decoder.ts'
import { withColourProfile } from './decoding/png-chunks.ts'

export interface Size {
  width: number
  height: number
}

export interface ThumbnailOption extends Size {
  /** Fill the whole box, cutting off what lies furthest from the subject. Otherwise fit inside it. */
  crop: boolean
  upscale: boolean
}

/** An image as displayed. The subject is in its pixels, from the top left. */
export interface Picture extends Size {
  subjectX: number | null
  subjectY: number | null
}

/** The image is turned upright and scaled, and then `box` is cut from it. */
export interface ThumbnailPlan {
  scaled: Size
  box: Size & { left: number; top: number }
}

export function planThumbnail(picture: Picture, option: ThumbnailOption): ThumbnailPlan {
  const ratios = [option.width / picture.width, option.height / picture.height]
  const wanted = option.crop ? Math.max(...ratios) : Math.min(...ratios)
  const scale = option.upscale ? wanted : Math.min(wanted, 1)

  function along(length: number, limit: number, subject: number | null): [number, number, number] {
    const scaled = Math.max(1, Math.round(length * scale))
    const kept = Math.min(scaled, limit)
    const centred = Math.round((subject ?? length / 2) * scale - kept / 2)
    return [scaled, kept, Math.max(0, Math.min(centred, scaled - kept))]
  }
  const [scaledWidth, width, left] = along(picture.width, option.width, picture.subjectX)
  const [scaledHeight, height, top] = along(picture.height, option.height, picture.subjectY)
  return { scaled: { width: scaledWidth, height: scaledHeight }, box: { left, top, width, height } }
}

export const AS_WEBP: Step = ['webp', { quality: 82 }]

export function cutTo({ scaled, box }: ThumbnailPlan): Step[] {
  return [['autoOrient'], ['resize', { ...scaled, fit: 'fill' }], ['extract', box]]
}

/** Writes WebP in sRGB, with no metadata. */
export async function drawThumbnail(input: string, plan: ThumbnailPlan, target: string): Promise<void> {
  const header = await readHeader(input)
  const save: Step[] = [AS_WEBP, ['toFile', target]]
  if (header.compression !== 'hevc' || !header.icc) return decode({ input, header }, [...cutTo(plan), ...save])

  // HEIC is decoded to bare pixels, and sharp takes a colour profile only from a file. Without it an iPhone's photo is pale.
  const png = await decode<Buffer>({ input, header }, [...cutTo(plan), ['png', { compressionLevel: 0 }], ['toBuffer']])
  await decode({ input: await withColourProfile(png, header.icc) }, save)
}
