import { expect, test } from 'vitest'
import { excerpt, portableHtml, readableText } from '../../../src/platform/markup/index.ts'
import { BLOG } from '../../support/server.ts'
import { disqusFile, disqusPost, disqusThread, wordpressComment, wordpressFile, wordpressItem } from './files.ts'
import { startSite } from './site.ts'

async function imported(content, options) {
  const site = await startSite('sqlite')
  await site.import(content, options)
  const rows = (await site.rows('mh_comments')).sort((a, b) => a.created_at - b.created_at || a.id - b.id)
  const htmls = rows.map(({ html }) => html.replaceAll(' rel="nofollow ugc noopener"', ''))
  return { site, rows, htmls }
}

const fromDisqus = (bodies, ...more) =>
  imported(
    disqusFile(
      disqusThread(1, `${BLOG}/jam`),
      ...bodies.map((body, index) => disqusPost(index + 1, { body })),
      ...more,
    ),
  )

const redirect = (target) =>
  `https://disq.us/url?url=${encodeURIComponent(`${target}:aB3-dE6_gH9jK2mN5pQ8sT1vW4y`)}&amp;cuid=7`

test("Disqus's redirects lead to their targets, wherever they are written", async () => {
  const [target, escaped] = ['http://example.org:81/a:b?c=d&e=%20', 'http://example.org:81/a:b?c=d&amp;e=%20']
  const { htmls } = await fromDisqus([
    `<a href="${redirect(target)}">jam</a>`,
    `<a href="${redirect(target)}" title="${redirect(target)}">https://disq.us/url?url=ht...</a>`,
    `See ${redirect(target)}.`,
    `<a href="${redirect('javascript:alert(1)')}">a</a> <a href="http://disq.us/p/1abc">b</a>`,
  ])
  expect(htmls).toEqual([
    `<a href="${escaped}">jam</a>`,
    `<a href="${escaped}" title="${escaped}">${escaped}</a>`,
    `See ${escaped}.`,
    `<a href="${redirect('javascript:alert(1)')}">a</a> <a href="http://disq.us/p/1abc">b</a>`,
  ])
})

test("Disqus's mentions show the person's name, even if their comment comes later", async () => {
  const later = disqusPost(9, { name: 'Bo &lt;Lind&gt;' }).replace('</name>', '</name><username>disqus_Xy1</username>')
  const { htmls } = await fromDisqus(
    [
      '@disqus_xY1:disqus, ask @cy:twitter. <code>@a:disqus</code>',
      '<a data-dsq-mention="di:disqus" href="https://disqus.com/by/di/">Di Marsh</a> yes',
    ],
    later,
  )
  expect(htmls).toEqual(['@Bo &lt;Lind&gt;, ask @cy. <code>@a:disqus</code>', '@Di Marsh yes', '<p>Post 9</p>'])
})

const spoiler = (html) => `<details class="mh-spoiler"><summary>Spoiler</summary>${html}</details>`

test('a spoiler is folded, and no excerpt gives it away', async () => {
  const { htmls } = await fromDisqus(['<p>In the end <spoiler>the <b>dog</b> wins</spoiler></p><p>Good.</p>'])
  expect(htmls).toEqual([`In the end ${spoiler('the <b>dog</b> wins')}<p>Good.</p>`])
  expect(excerpt(htmls[0])).toBe('In the end [Spoiler] Good.')
})

test('a spoiler stays in its sentence, paragraphs stay apart, and mail and feeds get only its label', async () => {
  const { htmls } = await fromDisqus([
    '<p>It is <spoiler>paprika</spoiler>, trust me.</p>',
    '<p>a</p><p>b <spoiler>x</spoiler></p><p><spoiler>y <spoiler>z</spoiler> y</spoiler> c</p>',
    '<p>a <spoiler>x</p><p>y</spoiler> b</p>',
    '<p>a <spoiler>never closed</p>',
  ])
  expect(htmls[0]).toBe(`It is ${spoiler('paprika')}, trust me.`)
  expect(htmls.map(portableHtml)).toEqual([
    'It is [Spoiler], trust me.',
    '<p>a</p>b [Spoiler]<p></p>[Spoiler] c',
    'a [Spoiler] b',
    'a [Spoiler]',
  ])
  expect(excerpt(htmls[0])).toBe('It is [Spoiler], trust me.')
  expect(readableText({ markup: 'html', source: htmls[0], html: htmls[0] })).toBe('It is [Spoiler], trust me.')
  expect(excerpt(htmls[0].slice(0, htmls[0].indexOf('rika')))).toBe('It is [Spoiler]')
})

const DAMAGED = '\x93a\x94\x97b\x81&#133;&#x80; itâ\x80\x99s'
const REPAIRED = '“a”—b…€ it’s'
const row = (fields) =>
  JSON.stringify({ url: `${BLOG}/jam`, created_at: '2020-01-01T00:00:00Z', name: 'Ada', ...fields })

test.each([
  [
    'WordPress',
    wordpressFile(wordpressItem(`${BLOG}/jam`, [wordpressComment(1, { content: DAMAGED, author: DAMAGED })])),
  ],
  ['Disqus', disqusFile(disqusThread(1, `${BLOG}/jam`), disqusPost(1, { body: `<p>${DAMAGED}</p>`, name: DAMAGED }))],
  ['Markdown', row({ body: DAMAGED, name: DAMAGED })],
  ['plain text', row({ body: DAMAGED, name: DAMAGED, markup: 'linebreaks' })],
])("control characters in %s are read as Windows-1252's quotes and dashes", async (_, content) => {
  const { rows } = await imported(content)
  expect(rows).toMatchObject([{ html: `<p>${REPAIRED}</p>`, author_name: REPAIRED }])
})

test('a comment that would be too large is imported as plain text', async () => {
  const body = `${'|a'.repeat(250)}\n${'|-'.repeat(250)}\n${'b\n'.repeat(900)}end`
  expect((await imported(row({ body }))).htmls).toEqual([`<p>${body.replaceAll('\n', '<br />\n')}</p>`])
})
