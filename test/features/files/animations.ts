import { crc32, deflateSync } from 'node:zlib'
import sharp from 'sharp'
import { BLUE, RED } from './pictures.ts'

/** Frames of one colour each, red and blue in turn, for `gif()` or `webp()`. */
export function frames(count, width = 120, height = 80) {
  const pixels = Array.from({ length: count }, (_, n) =>
    Buffer.alloc(width * height * 3, Buffer.from(n % 2 ? BLUE : RED)),
  )
  return sharp(Buffer.concat(pixels), { raw: { width, height: height * count, channels: 3, pageHeight: height } })
}

function numbers(...values) {
  const bytes = Buffer.alloc(values.length * 4)
  for (const [index, value] of values.entries()) bytes.writeUInt32BE(value, index * 4)
  return bytes
}

function chunk(type, ...parts) {
  const body = Buffer.concat([Buffer.from(type), ...parts])
  return Buffer.concat([numbers(body.length - 4), body, numbers(crc32(body))])
}

/** The same as an animated PNG, which sharp cannot write. It has a text chunk that says SECRET. */
export function apng(count, width = 120, height = 80) {
  const row = (colour) => Buffer.concat([Buffer.alloc(1), Buffer.alloc(width * 3, Buffer.from(colour))])
  const [red, blue] = [RED, BLUE].map((colour) => deflateSync(Buffer.concat(Array(height).fill(row(colour)))))
  const control = (sequence) => chunk('fcTL', numbers(sequence, width, height, 0, 0), Buffer.from([0, 1, 0, 5, 0, 0]))
  const later = Array.from({ length: count - 1 }, (_, n) => [
    control(2 * n + 1),
    chunk('fdAT', numbers(2 * n + 2), n % 2 ? red : blue),
  ])
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', numbers(width, height), Buffer.from([8, 2, 0, 0, 0])),
    chunk('acTL', numbers(count, 0)),
    chunk('tEXt', Buffer.from('Comment\0SECRET')),
    control(0),
    chunk('IDAT', red),
    ...later.flat(),
    chunk('IEND'),
  ])
}
