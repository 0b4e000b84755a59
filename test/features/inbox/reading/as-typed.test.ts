import fc from 'fast-check'
import { Parser } from 'htmlparser2'
import { expect, test } from 'vitest'
import { readBody } from '../../../../src/features/inbox/reading/index.ts'
import { asMarkdown, escapeHtml, readableText } from '../../../../src/platform/markup/index.ts'
import { markup, posted, shownLines } from './posted.ts'

const SEEDED = { seed: 18, numRuns: 200 }
// biome-ignore format: a list of pieces reads better in rows
const PIECES = [
  'pear', 'a', '日本', '🍐', ' ', ' ', '  ', '    ', '\t', '*', '**', '_', '__', '\\', '\\\\', '`', '```', '~~', '#', '#!markdown',
  '-', '+ ', '1. ', '===', '|', '[1]: ', '[a](b)', '![', '<', '>', '&', '&lt;', '&amp;', '&#42;', '"', '<b>', '</b>', '<pre>',
  '</pre>', '<ul>', '<li>', '<a href="x">', '[[fold]]', '[[end]]', '[[forward: x]]', 'f(x)', '@@ -1', 'https://a.example/x_y_',
  'www.a.example', 'ann@a.example',
]
const words = (maxLength) => fc.array(fc.constantFrom(...PIECES), { maxLength }).map((pieces) => pieces.join(''))
const line = fc.tuple(fc.constantFrom('', '', '', '> ', '>', '> > ', '>>> '), words(5)).map((parts) => parts.join(''))
const plainMail = fc.array(line, { maxLength: 12, size: 'max' }).map((lines) => `Hello.\n${lines.join('\n')}\n\nBye.`)

/** Each line must be the typed one exactly, less one mark for each quotation around it. */
function expectAsTyped(html, text) {
  const hasWords = (each) => /[^>\s]/.test(each)
  const shown = shownLines(html).filter((each) => hasWords(each.text))
  const typed = text.split('\n').filter(hasWords)
  const unquoted = typed.map((each, at) => {
    const marks = new RegExp(`^(?: {0,3}> ?){${shown[at]?.depth ?? 0}}`)
    return marks.test(each) ? each.replace(marks, '').trimEnd() : `not quoted: ${each}`
  })
  expect(shown.map((each) => each.text)).toEqual(unquoted)
}

test('what plain text posts shows exactly the reply, and so does its text for a notification', async () => {
  await fc.assert(
    fc.asyncProperty(plainMail, async (plain) => {
      const { reply, reading } = readBody({ text: plain })
      fc.pre(reading.uses.every((use) => use !== 'doubtful' && use !== 'forwarded'))
      const comment = await posted({ plain })
      expectAsTyped(comment.html, reply)
      expect(readableText(comment)).toBe(reply)
    }),
    SEEDED,
  )
})

test('plain text that is quoted in Markdown keeps every character', async () => {
  const characters = (lines) => lines.join('').replace(/[>\s]/g, '')
  await fc.assert(
    fc.asyncProperty(plainMail, async (plain) => {
      const { html } = await markup.render(asMarkdown(plain), { markup: 'markdown' })
      expect(characters(shownLines(html).map(({ text }) => text))).toBe(characters([plain]))
    }),
    SEEDED,
  )
})

const wrapped = (open, close, inner) =>
  fc.array(inner, { minLength: 1, maxLength: 3 }).map((all) => open + all.join('') + close)
const { block: htmlMail } = fc.letrec((tie) => ({
  // A ">" at the start of a line would be a quote mark.
  text: words(4).map((text) => escapeHtml(`x${text}`)),
  inline: fc.oneof(
    { maxDepth: 2 },
    tie('text'),
    tie('text').map((text) => `<br>${text}`),
    tie('text').map((text) => `<a href="https://b.example/?a=1&amp;b=2">${text}</a>`),
    ...['b', 'i', 'u', 's', 'sup'].map((tag) => wrapped(`<${tag}>`, `</${tag}>`, tie('inline'))),
  ),
  item: wrapped('<li>', '</li>', tie('block')),
  block: fc.oneof(
    { maxDepth: 3 },
    wrapped('<div>', '</div>', tie('inline')),
    wrapped('<p>', '</p>', tie('inline')),
    wrapped('<pre>', '</pre>', tie('inline')),
    wrapped('<ul>', '</ul>', tie('item')),
    wrapped('<ol>', '</ol>', tie('item')),
  ),
}))

/** Each character that is not white space, with the formatting on it. */
function formattedCharacters(html) {
  const open = []
  const characters = []
  new Parser({
    onopentag: (name, { href }) => open.push(name === 'a' ? href : name),
    onclosetag: () => open.pop(),
    ontext(text) {
      const marks = [...new Set(open.filter((name) => /^(?:[bius]|sup|https:\/\/b\.example.*)$/.test(name)))].sort()
      const lists = open.filter((name) => /^(?:[uo]l|li)$/.test(name))
      for (const character of text.replace(/\s/g, '')) characters.push([character, ...marks, ...lists].join(' '))
    },
  }).end(html)
  return characters
}

test('what HTML posts shows each character of the reply, with its emphasis, link and list', async () => {
  await fc.assert(
    fc.asyncProperty(htmlMail, async (html) => {
      const { reply, reading } = readBody({ html })
      fc.pre(reading.uses.every((use) => use === undefined))
      const comment = await posted({ html })
      expect(formattedCharacters(comment.html)).toEqual(formattedCharacters(html))
      const withoutStandIns = (text) => text.replace(/<https:\/\/b\.example[^>]*>|[-\d.\s]/g, '')
      expect(withoutStandIns(readableText(comment))).toBe(withoutStandIns(reply))
    }),
    SEEDED,
  )
})
