import assert from 'node:assert/strict'
import sharp from 'sharp'
import { createApiKey, createPerson } from '../../dist/features/people/index.js'
import { LOOPBACK } from '../load/connection.js'
import { pageUrl } from '../workload.js'

const COLOURS = ['teal', 'olive', 'maroon', 'navy']

/** A progressive JPEG is held whole while it is decoded, whatever it shows. */
function progressiveJpeg(width, height, background) {
  const create = { width, height, channels: 3, background }
  return sharp({ create }).jpeg({ progressive: true, chromaSubsampling: '4:4:4' }).toBuffer()
}

/** Stripes that slide, so that every frame differs everywhere. */
function animatedGif(width, height, frames) {
  const stripes = Buffer.from(Array.from({ length: 301 }, (_, index) => (index >> 4) * 13))
  const raw = { width, height: height * frames, pageHeight: height, channels: 1 }
  return sharp(Buffer.alloc(width * height * frames, stripes), { raw })
    .gif({ effort: 1, dither: 0 })
    .toBuffer()
}

/** Uploads the images at once, posts them in a comment, and asks for their thumbnails at once. */
async function attaching({ context, seeder }, images, frames = 1) {
  await seeder.finish()
  const person = await context.db.write((tx) => createPerson(context, tx, { name: 'Photographer', role: 'admin' }))
  const authorization = `Bearer ${(await createApiKey(context.db.sql, person.id, 'bench')).key}`
  return async ({ port }) => {
    async function send(path, body, type = 'application/octet-stream') {
      const headers = { authorization, 'content-type': type }
      const answer = await fetch(`http://${LOOPBACK}:${port}/api/v1/${path}`, { method: 'POST', headers, body })
      assert.equal(answer.status, 201)
      return answer.json()
    }
    const uploads = await Promise.all(images.map((image, index) => send(`attachments?name=${index}`, image)))
    const post = { url: pageUrl(0), body: 'Look', attachments: uploads.map(({ token }) => token) }
    const { comment } = await send('comments', JSON.stringify(post), 'application/json')
    const framesOfThumbnails = comment.attachments.map(async ({ thumbnail, motion }) => {
      const { pathname, search } = new URL(motion?.playingUrl ?? thumbnail.url)
      const answer = await fetch(`http://${LOOPBACK}:${port}${pathname}${search}`)
      return (await sharp(await answer.arrayBuffer()).metadata()).pages ?? 1
    })
    assert.deepEqual(await Promise.all(framesOfThumbnails), Array(images.length).fill(frames))
  }
}

function photos(megapixels, width, height) {
  return {
    work: `Four progressive JPEGs of ${megapixels} megapixels at once, and their thumbnails`,
    async prepare({ quick }, moothall) {
      const shrink = quick ? 5 : 1
      const images = []
      for (const colour of COLOURS) images.push(await progressiveJpeg(width / shrink, height / shrink, colour))
      return attaching(moothall, images)
    },
  }
}

export const cases = [
  photos(24, 6000, 4000),
  photos(100, 10_000, 10_000),
  {
    work: 'The longest animation of 640 × 480 that gets a moving thumbnail',
    async prepare({ quick }, moothall) {
      const frames = quick ? 10 : 162
      return attaching(moothall, [await animatedGif(640, 480, frames)], frames)
    },
  },
]
