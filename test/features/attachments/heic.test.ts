import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import sharp from 'sharp'
import { expect, it } from 'vitest'
import { runCommand } from '../../support/command.ts'
import { PAGE } from '../../support/comments.ts'
import { temporaryFolder } from '../../support/ground.ts'
import { startLibrary } from '../files/library.ts'
import { BLUE, cornersOf, GREEN, RED, YELLOW } from '../files/pictures.ts'
import { attach } from './attach.ts'

/**
 * Four HEVC tiles from heif-enc, laid out as a phone does: a grid that lies on its side, with a rotation in both the
 * container and EXIF, a Display P3 profile, and a made-up position. Upright and in sRGB, it is `quarters(80, 120)`.
 */
const PHOTO = join(import.meta.dirname, '../files/phone.heic')
const ROOT = join(import.meta.dirname, '../../..')

it('a HEIC photo gets an upright thumbnail and a large version, in its own colours and without its position', async () => {
  const app = await startLibrary()
  const original = readFileSync(PHOTO)
  const [{ url, thumbnail, previewUrl }] = await attach(app, { 'IMG_1.HEIC': original })
  expect(thumbnail).toMatchObject({ width: 80, height: 120 })

  for (const address of [thumbnail.url, previewUrl]) {
    const { bytes } = await app.download(address)
    const { format, width, exif } = await sharp(bytes).metadata()
    expect([format, width, exif]).toEqual(['webp', 80, undefined])
    expect(await cornersOf(bytes)).toEqual([RED, GREEN, BLUE, YELLOW])
    // In Display P3, this green has 117 of red.
    const [red] = await sharp(bytes).extract({ left: 60, top: 30, width: 1, height: 1 }).raw().toBuffer()
    expect(red).toBeLessThan(50)
  }
  const served = (await app.download(url)).bytes
  expect([original.includes('SECRET'), served.includes('SECRET'), served.length]).toEqual([
    true,
    false,
    original.length,
  ])
  const page = await (await fetch(`${app.url}/thread?url=${PAGE}`)).text()
  for (const address of [previewUrl, url]) expect(page).toContain(`href="${address}"`)
})

/** The built package, with every dependency but one. */
function installedWithout(missing) {
  const folder = temporaryFolder()
  for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(folder, name), { recursive: true })
  mkdirSync(join(folder, 'node_modules'))
  const packages = readdirSync(join(ROOT, 'node_modules')).filter((name) => name !== missing)
  for (const path of ['templates', 'locales', ...packages.map((name) => `node_modules/${name}`)])
    symlinkSync(join(ROOT, path), join(folder, path))
  return join(folder, 'dist/cli/bin.js')
}

it('without heic-decode it is a plain file, and doctor says how to get thumbnails', async () => {
  const run = async (bin, ...args) => (await runCommand(args, { cwd: temporaryFolder(), bin })).stdout
  const add = async (bin) => JSON.parse(await run(bin, 'files', 'add', PHOTO, '--json'))
  expect(await add()).toMatchObject({ type: 'image', width: 80, height: 120, takenAt: '2021-07-04T23:30:05' })

  const bin = installedWithout('heic-decode')
  expect(await add(bin)).toMatchObject({ type: 'file', mimeType: 'image/heic' })
  const env = { MOOTHALL_URL: (await startLibrary()).url }
  expect((await runCommand(['doctor'], { cwd: temporaryFolder(), bin, env })).stdout).toContain(
    'npm install heic-decode',
  )
})
