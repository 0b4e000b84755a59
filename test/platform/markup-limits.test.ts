import { expect, test } from 'vitest'
import { Markup, plainText } from '../../src/platform/markup/index.ts'

const markup = new Markup({ markup: { default: 'markdown', languages: { echo: (text) => text.repeat(1000) } } })
const table = (columns, rows) => `${'|a'.repeat(columns)}\n${'|-'.repeat(columns)}\n${'b\n'.repeat(rows)}`.trim()

test.each([
  ['a table with missing cells', table(250, 990)],
  ['many such tables', `${table(40, 40)}\n\n`.repeat(12).trim()],
  ['a long link used over and over', `[a]: https://example.org/${'b'.repeat(1400)}\n\n${'[a] '.repeat(370).trim()}`],
  ['a long title used over and over', `[a]: /b "${'c'.repeat(1400)}"\n\n${'![a] '.repeat(300).trim()}`],
  ['deep quotes over and over', `${'>'.repeat(45)}a\n\n`.repeat(60).trim()],
  ["a host's language", '#!echo\nwords that come back a thousand times'],
])('%s is refused, or else shown as plain text', async (_, source) => {
  await expect(markup.render(source)).rejects.toMatchObject({ code: 'markup_too_large', status: 422, field: 'body' })
  const { html } = await markup.render(source, { lenient: true })
  expect(plainText(html).split(/\s+/)).toEqual(source.replace('#!echo\n', '').split(/\s+/))
})

test('the longest comment may be all links, lines or signs, and a table may lack some cells', async () => {
  for (const [piece, tag, count] of [
    ['a@b.org ', /<a /g, 12_500],
    ['a\n', /<br /g, 49_999],
    ['&', /&amp;/g, 100_000],
  ]) {
    const { html } = await markup.render(piece.repeat(100_000 / piece.length))
    expect(html.match(tag).length).toBe(count)
  }
  expect((await markup.render(table(12, 60))).html.match(/<td>/g).length).toBe(720)
})

test('a short text does not wait for a long one', async () => {
  const order = []
  const render = (source) => markup.render(source).then(() => order.push(source.length))
  await render('a')
  await Promise.all([render('*a* '.repeat(5000)), render('#!rst\na'), render('b')])
  expect(order).toEqual([1, 1, 20_000, 7])
})
