import { readFile, stat, writeFile } from 'node:fs/promises'
import type { Metadata } from 'sharp'
import { decode, readHeader, type Step, unlessUndecodable } from './decoding/decoder.ts'
import { bareAnimation } from './decoding/png-chunks.ts'
import { AS_WEBP, cutTo, type Size, type ThumbnailPlan } from './draw-thumbnail.ts'

const MAX_FRAMES = 1000
/** Frames × pixels, of the image and of its thumbnail. Writing a pixel takes far longer than reading one. */
const MAX_PIXELS_READ = 400_000_000
const MAX_PIXELS_WRITTEN = 50_000_000
/** libvips reads only the first frame of an animated PNG, so readers get it at its own size. */
const MAX_APNG_BYTES = 5 * 2 ** 20
const SMALLEST_SIGN = 24

export const MOTIONS = ['playing', 'paused'] as const
export type Motion = (typeof MOTIONS)[number]

const APNG = 'image/apng'

/** Whether a file of this type can have several frames. */
export function mayMove(mimeType: string): boolean {
  return ['image/gif', 'image/webp', APNG].includes(mimeType)
}

export function animationFormat(mimeType: string): 'png' | 'webp' {
  return mimeType === APNG ? 'png' : 'webp'
}

const area = ({ width, height }: Size): number => width * height

function isWithinLimits(frames: number, read: Size, written: Size): boolean {
  return frames <= MAX_FRAMES && frames * area(read) <= MAX_PIXELS_READ && frames * area(written) <= MAX_PIXELS_WRITTEN
}

/** A "play" sign in the middle of the picture. */
function addSign({ width, height }: Size): Step {
  const shorter = Math.min(width, height)
  const side = Math.min(shorter, Math.max(SMALLEST_SIGN, Math.round(shorter / 4)))
  const sign = `<svg xmlns="http://www.w3.org/2000/svg" width="${side}" height="${side}" viewBox="0 0 24 24">
    <circle cx="12" cy="12" r="11" fill="#000" fill-opacity="0.7" stroke="#fff"/>
    <path d="M9 7v10l9-5z" fill="#fff"/></svg>`
  return ['composite', [{ input: Buffer.from(sign) }]]
}

async function copyApng(input: string, header: Metadata, target: string): Promise<boolean> {
  if ((await stat(input)).size > MAX_APNG_BYTES) return false
  const animation = bareAnimation(await readFile(input))
  if (!animation || !isWithinLimits(animation.frames, header, header)) return false
  await writeFile(target, animation.bytes)
  return true
}

async function drawFrames(input: string, header: Metadata, plan: ThumbnailPlan, target: string): Promise<boolean> {
  if (!isWithinLimits(header.pages ?? 1, header, plan.box)) return false
  const steps: Step[] = [...cutTo(plan), ['webp', { quality: 75, effort: 1 }], ['toFile', target]]
  return Boolean(await decode({ input, options: { animated: true } }, steps).catch(unlessUndecodable))
}

/**
 * Writes a thumbnail that moves, or its first frame with a sign that it can move. An animation past the limits gets the
 * sign in both cases, and an image with one frame never does.
 */
export async function drawAnimation(
  input: string,
  { mimeType, motion }: { mimeType: string; motion: Motion },
  plan: ThumbnailPlan,
  target: string,
): Promise<void> {
  const header = await readHeader(input)
  const isApng = mimeType === APNG
  const moves = isApng || (header.pages ?? 1) > 1
  if (moves && motion === 'playing') {
    if (await (isApng ? copyApng(input, header, target) : drawFrames(input, header, plan, target))) return
  }
  const sign = moves ? [addSign(plan.box)] : []
  await decode({ input }, [...cutTo(plan), ...sign, isApng ? ['png'] : AS_WEBP, ['toFile', target]])
}
