import { setImmediate as nextTurn } from 'node:timers/promises'

const isPaged = (value: unknown): value is AsyncIterable<unknown[]> => Symbol.asyncIterator in Object(value)

/** JSON has no raw line break inside a string, so each one starts a line. */
const indented = (value: unknown, by: string): string => JSON.stringify(value, null, 2).replaceAll('\n', `\n${by}`)

async function* listText(pages: AsyncIterable<unknown[]>): AsyncGenerator<string> {
  let before = '['
  for await (const page of pages) {
    if (page.length > 0) {
      yield before + page.map((item) => `\n    ${indented(item, '    ')}`).join(',')
      before = ','
    }
    await nextTurn()
  }
  yield before === '[' ? '[]' : '\n  ]'
}

async function* objectText(data: object): AsyncGenerator<string> {
  let before = '{'
  for (const [name, value] of Object.entries(data)) {
    if (value === undefined) continue
    yield `${before}\n  ${JSON.stringify(name)}: `
    yield* isPaged(value) ? listText(value) : [indented(value, '  ')]
    before = ','
  }
  yield before === '{' ? '{}' : '\n}'
}

/** An object as indented JSON. A field that gives pages becomes one list, which is read only as fast as it is sent. */
export function jsonStream(data: object): ReadableStream<Uint8Array> {
  const [pieces, encoder] = [objectText(data), new TextEncoder()]
  return new ReadableStream({
    async pull(stream) {
      const { done, value } = await pieces.next()
      if (done) stream.close()
      else stream.enqueue(encoder.encode(value))
    },
    cancel: async () => void (await pieces.return(undefined)),
  })
}
