import { stat } from 'node:fs/promises'
import type { Readable } from 'node:stream'
import { MoothallError } from '../../platform/errors/index.ts'
import { Turns } from '../../platform/offload/index.ts'
import type { Context } from './context.ts'
import { animationFormat, drawAnimation, type Motion } from './draw-animation.ts'
import { drawThumbnail, planThumbnail, type Size, type ThumbnailPlan } from './draw-thumbnail.ts'
import type { Image } from './file.ts'
import { filesById, fileUrl, noSuchFile, openFile } from './find.ts'
import { releaseContent } from './storage/claims.ts'
import { type ByteRange, contentKey, thumbnailPrefix } from './storage/file-store.ts'
import { spool, withScratchFile } from './storage/incoming.ts'
import { LocalStore } from './storage/local-store.ts'

type Thumbnail = { size: number; open(range?: ByteRange): Promise<Readable> }

function planOf({ settings }: Context, image: Image, name: string): ThumbnailPlan {
  const { thumbnails } = settings.files
  const option = Object.hasOwn(thumbnails, name) ? thumbnails[name] : undefined
  if (option) return planThumbnail(image, option)
  const message = `There is no thumbnail size called "${name}". Sizes are named in the setting "files.thumbnails".`
  throw new MoothallError('unknown_thumbnail', message, { status: 404, params: { name } })
}

/** The same for equal content cut in the same way, whichever file and size asked for it. */
export function thumbnailKey(context: Context, image: Image, name: string, motion?: Motion): string {
  const { scaled, box } = planOf(context, image, name)
  const cut = [scaled.width, scaled.height, box.left, box.top, box.width, box.height].join('-')
  const ending = motion ? `-${motion}.${animationFormat(image.mimeType)}` : '.webp'
  return thumbnailPrefix(image.sha256) + cut + ending
}

export function thumbnailSize(context: Context, image: Image, name: string): Size {
  const { width, height } = planOf(context, image, name).box
  return { width, height }
}

export function thumbnailUrl(context: Context, image: Image, name: string): string {
  planOf(context, image, name)
  return `${fileUrl(context, image)}/thumbnails/${name}`
}

async function make(context: Context, image: Image, name: string, motion?: Motion): Promise<number> {
  const { store } = context.files
  const plan = planOf(context, image, name)
  const draw = (source: string, target: string): Promise<void> =>
    motion
      ? drawAnimation(source, { mimeType: image.mimeType, motion }, plan, target)
      : drawThumbnail(source, plan, target)
  const size = await withScratchFile(context, async (target) => {
    if (store instanceof LocalStore) await draw(store.pathOf(contentKey(image.sha256)), target)
    else {
      await withScratchFile(context, async (source) => {
        await spool(await openFile(context, image), source)
        await draw(source, target)
      })
    }
    await store.put(thumbnailKey(context, image, name, motion), target)
    return (await stat(target)).size
  })
  if ((await filesById(context, [image.id])).size > 0) return size
  // The image was deleted while this was being drawn, and its thumbnails may have been cleared already.
  await context.db.write((tx) => releaseContent(context, tx, [image.sha256]))
  throw noSuchFile()
}

/** Draws each thumbnail once, and few at a time: uploads would otherwise wait behind a whole page of new photos. */
export class Thumbnails {
  readonly #underway = new Map<string, Promise<number>>()
  readonly #turns = new Turns({ atOnce: 2, maxWaiting: 1000 })

  async get(context: Context, image: Image, name: string, motion?: Motion): Promise<Thumbnail> {
    const key = thumbnailKey(context, image, name, motion)
    let size = this.#underway.get(key)
    if (!size) {
      size = context.files.store
        .size(key)
        .then((stored) => stored ?? this.#turns.take(() => make(context, image, name, motion)))
        .finally(() => this.#underway.delete(key))
      this.#underway.set(key, size)
    }
    const open = async (range?: ByteRange): Promise<Readable> => {
      const stream = await context.files.store.read(key, range)
      if (!stream) throw noSuchFile()
      return stream
    }
    return { size: await size, open }
  }
}
