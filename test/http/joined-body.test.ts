import { gunzipSync } from 'node:zlib'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { answerJoined, Piece } from '../../src/http/joined-body.ts'

test('pieces of any size join into a gzip stream of their text', async () => {
  const request = new Request('http://localhost/', { headers: { 'accept-encoding': 'gzip' } })
  const text = fc
    .tuple(fc.string({ unit: 'grapheme' }), fc.constantFrom(0, 1, 30, 9000))
    .map(([unit, times]) => unit.repeat(times))
  const unzips = fc.asyncProperty(fc.array(fc.tuple(text, fc.boolean())), async (parts) => {
    const bytes = parts.map(([each]) => Buffer.from(each))
    const pieces = bytes.map((each, index) => new Piece(each, parts[index][1] ? bytes[index - 1] : undefined))
    const response = await answerJoined(request, pieces, 'text/plain', {})
    expect(gunzipSync(await response.arrayBuffer()).equals(Buffer.concat(bytes))).toBe(true)
  })
  await fc.assert(unzips, { seed: 1, numRuns: 60 })
})
