import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Markup, plainText } from '../../src/platform/markup/index.ts'

const markup = new Markup({ markup: { default: 'markdown', languages: {} } })
const html = async (source, options) =>
  (await markup.render(source, options)).html.replaceAll(' rel="nofollow ugc noopener"', '')

/** The text, with each link's words in ⟦ ⟧. */
const linked = async (source, language) =>
  plainText((await html(source, { markup: language })).replace(/<a [^>]*>/g, '⟦').replaceAll('</a>', '⟧'))

test.each([
  ['[Update]: fixed', '<p>[Update]: fixed</p>'],
  ['[a]: /one\n[b]: /two\nand [b]', '<p>[a]: /one</p>\n<p>and <a href="/two">b</a></p>'],
  ['[a]: /one\n[a]: /two\n\n[a]', '<p>[a]: /two</p>\n<p><a href="/one">a</a></p>'],
  ['> [a]: b\n> "c"\n> d', '<blockquote>\n<p>[a]: b<br />\n"c"<br />\nd</p>\n</blockquote>'],
  ['[Ann]: hi\n\n[Ann]: who is there', '<p>[Ann]: hi</p>\n<p>[Ann]: who is there</p>'],
  ['[see][1]\n\n[1]: notes', '<p><a href="notes">see</a></p>'],
  ['**提示：**先保存', '<p><strong>提示：</strong>先保存</p>'],
  ['それは*『本』*だ', '<p>それは<em>『本』</em>だ</p>'],
  ['~~삭제(완료)~~했다', '<p><s>삭제(완료)</s>했다</p>'],
  ['``` make all\nmake test\n```', '<pre><code>make all\nmake test\n</code></pre>'],
  ['a&#151;b `&#151;`', '<p>a—b <code>&amp;#151;</code></p>'],
  ['```js {2}\na\n```', '<pre><code class="language-js">a\n</code></pre>'],
  [
    'www.example.org/__init__.py',
    '<p><a href="http://www.example.org/__init__.py">www.example.org/__init__.py</a></p>',
  ],
])('%j is shown whole', async (source, expected) => {
  expect(await html(source)).toBe(expected)
})

test('a row keeps the cells that its head lacks', async () => {
  expect(await html('| a | b |\n|-|-|\n| 1 | `x | y` |')).toContain('<td><code>x | y</code></td>')
})

test.each([
  ['example.org/a?b#c', 'http://example.org/a?b#c'],
  ['www.example.photo', 'http://www.example.photo'],
  ['example.de', 'http://example.de'],
  ['example.co.in', 'http://example.co.in'],
  ['docs.rs/regex', 'http://docs.rs/regex'],
  ['example.org:8080/a', 'http://example.org:8080/a'],
  ['localhost:3000', 'http://localhost:3000'],
  ['ann@example.org', 'mailto:ann@example.org'],
  ...'README.md setup.py#L2 a.tar.gz page.html notes/a.com node.js/a v1.2/a ./a.com /a.com #a ?a=b.com a@2x.png'
    .split(' ')
    .map((relative) => [relative, relative]),
])('a link to %s leads to %s, in Markdown and in HTML', async (typed, href) => {
  expect(await html(`[a](${typed})`)).toBe(`<p><a href="${href}">a</a></p>`)
  expect(await html(`<a href="${typed}">a</a>`, { markup: 'html' })).toBe(`<a href="${href}">a</a>`)
})

test.each([
  'See ⟦www.example.org/a⟧, (⟦www.example.org⟧) and ⟦ann@www.example.org⟧.',
  'Not /var/www.old.d/a, awww.so.nice or www.alone',
  '資料は⟦https://example.org/a⟧にあります。⟦www.example.org⟧です',
  '⟦https://example.org/⟧から、⟦https://example.org/?p=1⟧まで',
  '⟦https://example.org/a⟧と⟦https://example.org/b⟧',
  '请看⟦https://example.org/a⟧了解详情,或⟦https://example.org/b⟧,然后写信给⟦ann@example.org⟧吧',
  '⟦https://example.org/wiki/Go⟧是一种语言 ⟦https://example.org/⟧了解更多',
  '⟦https://example.org/a⟧에서 보세요',
  '⟦https://example.org/wiki/上海⟧。⟦https://example.org/wiki/C语言⟧ ⟦https://example.org/上海⟧',
  '⟦https://example.org/wiki/となりの町⟧ ⟦https://example.org/wiki/ジョン・スミス⟧を参照',
  '⟦https://example.org/a資料.pdf⟧です ⟦https://example.org/?q=のり&p=2⟧',
  '⟦https://例え.jp/a⟧で ⟦http://例子.中国⟧',
])('addresses end as marked: %s', async (marked) => {
  const typed = marked.replace(/[⟦⟧]/g, '')
  expect([await linked(typed, 'markdown'), await linked(typed, 'linebreaks')]).toEqual([marked, marked])
})

test('HTML past the limit of nesting keeps its words apart, and its links and images', async () => {
  const deep = `${'<blockquote>'.repeat(60)}<p>a</p><p>b <img src="/c.png" alt="c"> d</p><script>e</script>f`
  const rendered = await html(deep, { markup: 'html' })
  expect(rendered.replace(/<\/?blockquote>/g, '')).toBe('a<br />b <a href="/c.png">c</a> d<br />f')
  expect(rendered.match(/<blockquote>/g).length).toBeLessThan(50)
  expect(await html('<div>a</div><div>b</div>', { markup: 'html' })).toBe('a<br />b')
})

/** Puts a different word after each piece of syntax, and expects them all in order. */
async function expectEveryWord(language, syntax, word) {
  const property = fc.asyncProperty(
    fc.array(fc.constantFrom(...syntax), { minLength: 1, maxLength: 12 }),
    async (pieces) => {
      const words = pieces.map((_, index) => `w${index}x`)
      const source = pieces.map((piece, index) => piece + words[index]).join('')
      expect(plainText(await html(source, { markup: language })).match(word), source).toEqual(words)
    },
  )
  await fc.assert(property, { seed: 18, numRuns: 400 })
}

test('Markdown loses no word', async () => {
  const inline = ' ¦ *¦* ¦ **¦ `¦` ¦ [¦] ¦]: ¦ ![¦ <¦> ¦ | ¦ &¦ www.a.org/¦。'.split('¦')
  const blocks = '¦\n¦\n[¦[x]: ¦> ¦- ¦1. ¦# ¦    ¦---\n¦|-|-|\n¦``` a '.split('¦').map((start) => `\n${start}`)
  const deep = [`\n${'>'.repeat(110)} `, `\n${'- '.repeat(60)}`, ` ${'['.repeat(60)}`]
  await expectEveryWord('markdown', [...inline, ...blocks, ...deep], /w\d+x/g)
})

test('HTML loses no word, and joins none', async () => {
  const tags = '<p>¦</p>¦<div>¦<li>¦<br>¦<td>¦ <b>¦ </b>¦ <font>¦ <a href="/">¦ <img src="/a"> '.split('¦')
  const deep = [` ${'<i>'.repeat(30)}`, '<blockquote>'.repeat(30), ` ${'<span>'.repeat(55)}`]
  await expectEveryWord('html', [...tags, ...deep], /\bw\d+x\b/g)
})
