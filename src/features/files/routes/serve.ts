import { z } from 'zod'
import { checkbox } from '../../../http/index.ts'
import { contentHeaders } from '../content-headers.ts'
import { type Call, type Route, route } from '../context.ts'
import { animationFormat, MOTIONS, type Motion, mayMove } from '../draw-animation.ts'
import type { FileForm } from '../find.ts'
import { type File, fileToServe, Image, noSuchFile, openFile, PICTURE, thumbnailKey, viewerOfPass } from '../index.ts'
import { downloadName } from '../names.ts'
import { type Bytes, isCached, sendBytes } from './send-bytes.ts'

const pass = z.string().optional().describe('Stands in for a credential that an <img> cannot send.')
const responses = { 200: 'The content', 206: 'The range that was asked for', 304: 'Not changed' }

async function admit(call: Call<{ pass?: string }>, form: FileForm): Promise<File> {
  const { context, query } = call
  const token = call.params.token ?? ''
  const viewer = (query.pass && (await viewerOfPass(context, token, query.pass))) || call.viewer
  return fileToServe(context, viewer, token, form)
}

/** A cache may keep a copy, and must ask each time: that is when permission is checked. */
function cacheHeaders(isPublic: boolean): Record<string, string> {
  return isPublic
    ? { 'cache-control': 'public, no-cache', 'access-control-allow-origin': '*' }
    : { 'cache-control': 'private, no-cache' }
}

const content = route({
  method: 'GET',
  path: '/files/:token',
  access: 'anyone',
  query: z.object({ pass, download: checkbox, original: checkbox.describe('As uploaded, with any GPS position.') }),
  api: { summary: 'The content of a file, at its canonical address', responses },
  async handle(call) {
    const { original, download } = call.query
    const file = await admit(call, original ? 'original' : 'masked')
    const mask = original ? [] : (file.locationMask ?? [])
    const etag = `"${file.sha256}${mask.length > 0 ? '-masked' : ''}"`
    const caching = cacheHeaders(file.isPublic && !original)
    if (isCached(call.request, etag)) return new Response(null, { status: 304, headers: { ...caching, etag } })

    const headers = { ...caching, ...contentHeaders(downloadName(file), file.mimeType, download) }
    const open: Bytes['open'] = (range) => openFile(call.context, file, range)
    return sendBytes(call.request, { size: file.size, etag, mask, open }, headers)
  },
})

async function sendThumbnail({ context, request }: Call, image: File, size: string, asked?: Motion): Promise<Response> {
  if (!(image instanceof Image)) throw noSuchFile()
  const motion = size === 'attachment' && mayMove(image.mimeType) ? asked : undefined
  const etag = `"${thumbnailKey(context, image, size, motion).split('/').slice(2).join('-')}"`
  const caching = cacheHeaders(image.isPublic)
  if (isCached(request, etag)) return new Response(null, { status: 304, headers: { ...caching, etag } })

  const format = motion ? animationFormat(image.mimeType) : 'webp'
  const headers = { ...caching, ...contentHeaders(`${image.name.replace(/\.\w+$/, '')}.${format}`, `image/${format}`) }
  return sendBytes(request, { etag, ...(await context.files.thumbnails.get(context, image, size, motion)) }, headers)
}

const thumbnail = route({
  method: 'GET',
  path: '/files/:token/thumbnails/:size',
  access: 'anyone',
  query: z.object({
    pass,
    motion: z
      .enum(MOTIONS)
      .optional()
      .describe('For an animation in the size "attachment": moving, or still with a sign.'),
  }),
  api: { summary: 'A thumbnail of an image, in a named size', responses },
  handle: async (call) =>
    sendThumbnail(call, await admit(call, 'thumbnail'), call.params.size ?? '', call.query.motion),
})

/** Serves a profile picture, and no other file. */
export async function servePicture(call: Call): Promise<Response> {
  const file = await fileToServe(call.context, call.viewer, call.params.token ?? '', 'thumbnail')
  if (file.keptBy !== PICTURE) throw noSuchFile()
  return sendThumbnail(call, file, 'avatar')
}

export const servingRoutes: Route[] = [content, thumbnail]
