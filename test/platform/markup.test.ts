import fc from 'fast-check'
import { Parser } from 'htmlparser2'
import { expect, test } from 'vitest'
import {
  cleanLine,
  countCharacters,
  excerpt,
  Markup,
  plainText,
  portableHtml,
} from '../../src/platform/markup/index.ts'

const markup = new Markup({
  markup: { default: 'markdown', languages: { loud: (text) => `<b onclick="x">${text}</b>` } },
})
const html = async (source, options) => (await markup.render(source, options)).html
const REL = 'rel="nofollow ugc noopener"'

test.each([
  ['**a** ~~b~~ `c`', '<p><strong>a</strong> <s>b</s> <code>c</code></p>'],
  ['see https://example.com/a.', `<p>see <a href="https://example.com/a" ${REL}>https://example.com/a</a>.</p>`],
  ['a List<T> & <script>x</script>', '<p>a List&lt;T&gt; &amp; &lt;script&gt;x&lt;/script&gt;</p>'],
  ['# Title', '<h3>Title</h3>'],
  ['one\r\ntwo', '<p>one<br />\ntwo</p>'],
  ['![a cat](https://example.com/c.png)', `<p><a href="https://example.com/c.png" ${REL}>a cat</a></p>`],
  [
    '[![a cat](https://a.example/c.png)](https://b.example)',
    `<p><a href="https://b.example" ${REL}><i>a cat</i></a></p>`,
  ],
  ['#!plain\n*a* https://example.com', '<p>*a* https://example.com</p>'],
  ['#!linebreaks\n*a*\nb\n\nc', '<p>*a*<br />\nb</p>\n<p>c</p>'],
  ['#!loud\nhey', '<b>hey</b>'],
  ['#!html\n<b>a</b>', '<p>#!html<br />\n&lt;b&gt;a&lt;/b&gt;</p>'],
  ['#!/bin/sh', '<p>#!/bin/sh</p>'],
])('%j is rendered', async (source, expected) => {
  expect(await html(source)).toBe(expected)
})

test('a table is aligned without a style attribute', async () => {
  expect(await html('| a |\n|--:|\n| 1 |')).toContain('<td align="right">1</td>')
})

test('a site may allow images, which then tell their host nothing of the page', async () => {
  expect(await html('![c](https://example.com/c.png)', { remoteImages: true })).toBe(
    '<p><img src="https://example.com/c.png" alt="c" loading="lazy" referrerpolicy="no-referrer" /></p>',
  )
})

test('a link that one comment leaves open does not affect the next', async () => {
  await html('<a href="https://a.example"><textarea><a>', { markup: 'html' })
  expect(await html('![c](https://example.com/c.png)')).toBe(`<p><a href="https://example.com/c.png" ${REL}>c</a></p>`)
})

test('reStructuredText is sanitized, and reads no file', async () => {
  const rendered = await html('#!restructuredtext\n**a**\n\n.. raw:: html\n\n   <script>x</script><u onclick="x">b</u>')
  expect(rendered).toContain('<strong>a</strong>')
  expect(rendered).not.toMatch(/script|onclick/)
  expect(await html('#!rst\n.. include:: package.json').catch((error) => error.code)).not.toContain('moothall')
})

test('code in a line of reStructuredText stays code', async () => {
  expect(await html('#!rst\nUse ``a < b``.')).toMatch(/<code>a &lt; b<\/code>/)
})

test('no mix of HTML fragments comes out able to run', async () => {
  const pieces = fc.constantFrom(
    ...`<a <img <svg <math <script> </script> <style> <textarea> <xmp> </xmp> <noscript> <!-- --> > " ' href= src=
      javascript:x java&#9;script:x data:text/html,x onerror=x style=x <p> </a> <table> [a]( ) text`.split(/\s+/),
    ' ',
    '\n',
  )
  const harmless = fc.asyncProperty(
    fc.array(pieces, { size: 'medium' }),
    fc.constantFrom('html', 'markdown'),
    async (parts, name) => {
      const onopentag = (tag, attributes) => {
        expect(tag).not.toMatch(/^(script|style|svg|math|img|textarea|xmp|noscript)$/)
        expect(Object.keys(attributes).filter((key) => !['href', 'rel', 'tabindex', 'title'].includes(key))).toEqual([])
        expect(URL.parse(attributes.href ?? '', 'https://example.com')?.protocol ?? 'https:').toMatch(
          /^(https?|mailto):$/,
        )
      }
      new Parser({ onopentag }).end(await html(parts.join(''), { markup: name }))
    },
  )
  await fc.assert(harmless, { seed: 2, numRuns: 500 })
})

test('plain text and excerpts give back what was typed', async () => {
  const rendered = await html('a <b> & "c" &amp;lt;\n\n- d\n- e')
  expect(plainText(rendered)).toBe('a <b> & "c" &lt;\n\nd\ne')
  expect(excerpt(rendered, 6)).toBe('a <b>…')
})

test('lengths count characters, and cutting splits none', () => {
  expect(countCharacters('a😀語')).toBe(3)
  expect(cleanLine('ab👨‍👩‍👧cd', 5)).toBe('ab…')
  expect(cleanLine(' Ada\r\n\u202ELovelace\0 ')).toBe('Ada Lovelace')
})

test('typed text keeps its spaces and lines, in plain text and where there is no style sheet', async () => {
  const typed = await html('<p class="mh-typed other">  a  b<br><br>\tc d</p>', { markup: 'html' })
  expect(typed).toBe('<p class="mh-typed">  a  b<br /><br />\tc d</p>')
  expect(plainText(typed)).toBe('  a  b\n\n\tc d')
  expect(portableHtml(`${typed}<p>e  f</p>`).replaceAll('\u00A0', '_')).toBe(
    '<p class="mh-typed">_ a_ b<br /><br />___ c d</p><p>e  f</p>',
  )
})

test('a folded part starts closed, and is in the plain text but not in an excerpt', async () => {
  const inner = '<details><summary>c</summary>d</details>'
  const folded = await html(`<p>a</p><details open><summary>More</summary>b ${inner}</details>e`, { markup: 'html' })
  expect(folded).toContain('<details><summary>More</summary>')
  expect(plainText(folded).split(/\s+/)).toEqual(['a', 'More', 'b', 'c', 'd', 'e'])
  expect(excerpt(folded)).toBe('a More e')
  expect(excerpt(folded.slice(0, folded.indexOf('b ') + 1))).toBe('a More')
})
