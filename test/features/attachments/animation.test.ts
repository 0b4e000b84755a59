import sharp from 'sharp'
import { expect, it } from 'vitest'
import { inChromium } from '../../support/browser.ts'
import { PAGE } from '../../support/comments.ts'
import { apng, frames } from '../files/animations.ts'
import { startLibrary } from '../files/library.ts'
import { attach } from './attach.ts'

/** The colour in the middle, where the sign is white. */
async function middleOf(image) {
  const { width, height } = await sharp(image).metadata()
  const middle = { left: width >> 1, top: height >> 1, width: 1, height: 1 }
  const [red, green] = await sharp(image).extract(middle).raw().toBuffer()
  return green > 127 ? 'sign' : red > 127 ? 'red' : 'blue'
}

async function described({ download }, url) {
  const { bytes } = await download(url)
  const { pages = 1 } = await sharp(bytes).metadata()
  return [pages, await middleOf(bytes)]
}

it.each(['gif', 'webp'])('an animated %s is scaled with its timing, and its still has a sign', async (format) => {
  const app = await startLibrary()
  const timing = { delay: [100, 250, 400], loop: 3 }
  const [{ url, thumbnail, motion }] = await attach(app, { a: await frames(3, 1280, 80)[format](timing).toBuffer() })

  const playing = (await app.download(motion.playingUrl)).bytes
  expect(await sharp(playing).metadata()).toMatchObject({ width: 640, height: 40, pages: 3, ...timing })
  expect(await described(app, motion.playingUrl)).toEqual([3, 'red'])
  expect(await described(app, motion.pausedUrl)).toEqual([1, 'sign'])
  expect(await described(app, thumbnail.url)).toEqual([1, 'red'])
  expect(await described(app, `${url}/thumbnails/avatar?motion=playing`)).toEqual([1, 'red'])
})

it('one frame gets no sign, and an animation past a limit is a still with the sign', async () => {
  const app = await startLibrary()
  const [one, ...past] = await attach(app, {
    one: await frames(1).gif().toBuffer(),
    manyFrames: await frames(1001, 30, 30).gif({ effort: 1 }).toBuffer(),
    manyPixels: apng(51, 1000, 1000),
    manyBytes: Buffer.concat([apng(2), Buffer.alloc(5 * 2 ** 20)]),
  })
  for (const url of Object.values(one.motion)) expect(await described(app, url)).toEqual([1, 'red'])
  for (const { motion } of past) expect(await described(app, motion.playingUrl)).toEqual([1, 'sign'])
})

it('an animated PNG is sent without its metadata', async () => {
  const app = await startLibrary()
  const [{ motion }] = await attach(app, { a: apng(2) })
  const { bytes, headers } = await app.download(motion.playingUrl)
  expect([headers.get('content-type'), bytes.includes('fdAT'), bytes.includes('SECRET')]).toEqual([
    'image/png',
    true,
    false,
  ])
})

inChromium('an animation, with JavaScript off', (openPage) => {
  it('moves, unless the reader prefers reduced motion', async () => {
    const app = await startLibrary()
    const files = {
      'a.gif': await frames(2)
        .gif({ delay: [200, 200] })
        .toBuffer(),
      'a.png': apng(2),
    }
    await attach(app, files)
    for (const [reducedMotion, looks] of [
      ['no-preference', ['red', 'blue']],
      ['reduce', ['sign']],
    ]) {
      const page = await openPage({ javaScriptEnabled: false, reducedMotion })
      await page.goto(`${app.url}/thread?url=${PAGE}`)
      for (const name of Object.keys(files)) {
        const look = async () => middleOf(await page.getByAltText(name).screenshot())
        for (const expected of looks) await expect.poll(look, { timeout: 20_000 }).toBe(expected)
      }
    }
  })
})
