import { expect, test } from 'vitest'
import { readableText } from '../../../../src/platform/markup/index.ts'
import { markup, posted } from './posted.ts'

const tidy = (html) => html.replaceAll(' rel="nofollow ugc noopener"', '').replaceAll('<br />\n', '<br />')
const shown = async (body, options) => tidy((await posted(body, options)).html)
const code = (text) => `<pre><code>${text}</code></pre>`
const PATCH = '---\n x | 2 +-\n\ndiff --git a/x b/x\n--- a/x\n+++ b/x\n@@ -1,3 +1,3 @@\n one\n \n-two\n+three'
const TABLE = 'Tree     Crates\nComice   12\nBosc     7'

test.each([
  ['\\\\nas\\_old, __init__.py, 2*3*4', '<p>\\\\nas\\_old, __init__.py, 2*3*4</p>'],
  ['#!markdown\n**x**', '<p>#!markdown<br />**x**</p>'],
  ['One\n\n\nTwo\n  three', '<p>One</p>\n<p class="mh-typed"><br />Two<br />  three</p>'],
  ['See <https://a.example/x_y_z>', '<p>See &lt;<a href="https://a.example/x_y_z">https://a.example/x_y_z</a>&gt;</p>'],
  [
    '>> a\n> b\nc\n> d\ne',
    '<blockquote><blockquote><p>a</p></blockquote>\n<p>b</p></blockquote>\n<p>c</p>\n<blockquote><p>d</p></blockquote>\n<p>e</p>',
  ],
  ['>_< and\n>= 3', '<p>&gt;_&lt; and<br />&gt;= 3</p>'],
  ['>>> 2*3\n6\n\nSee?', `${code('&gt;&gt;&gt; 2*3\n6')}\n<p>See?</p>`],
  ['> x <- f(1)\n[1] 2\n\nSee?', `${code('&gt; x &lt;- f(1)\n[1] 2')}\n<p>See?</p>`],
  ['```\n> a\n\nb\n```', code('```\n&gt; a\n\nb\n```')],
  [`Try:\n\n${PATCH}`, `<p>Try:</p>\n${code(PATCH)}`],
  ['> if (x) {\n+ f() }\n\nSee?', `${code('&gt; if (x) {\n+ f() }')}\n<p>See?</p>`],
  ['  I think that you should try f() here.', '<p class="mh-typed">  I think that you should try f() here.</p>'],
  [TABLE, code(TABLE)],
])('the plain text %j is shown as typed', async (plain, html) => {
  expect(await shown({ plain })).toBe(html)
})

test.each([
  ['<div>a_b_ &lt;b&gt;</div>', 'mail/plain', 'a_b_ <b>'],
  ['<strong>a</strong>_b_ &lt;b&gt; 1 &lt; 2', 'mail/html', '<b>a</b>_b_ &lt;b> 1 < 2'],
  ['<b style="font-weight:normal">a <span style="font-weight:700">b c</span></b>', 'mail/html', 'a <b>b c</b>'],
  ['<a href="https://a.example/">https://a.example</a>', 'mail/plain', 'https://a.example'],
  [
    '<a href="javascript:x()">a</a> <a href="mailto:b@a.example">b</a>',
    'mail/html',
    'a <a href="mailto:b@a.example">b</a>',
  ],
  ['<pre><code>if a:\n    b()</code></pre>', 'mail/html', '<pre>\nif a:\n    b()\n</pre>'],
  [
    '<ol start="3"><li>a<ul><li>b</ul><li><p>c</ol>',
    'mail/html',
    '<ol start="3">\n<li>a\n<ul>\n<li>b\n</ul>\n<li>c\n</ol>',
  ],
  ['<table><tr><td>a b<td>c<tr><td>d<td>e</table>', 'mail/html', 'a b\tc\nd\te'],
])('the HTML %s is stored in a form that can be edited', async (html, name, source) => {
  expect(await posted({ html })).toMatchObject({ markup: name, source })
})

test('of two alternatives the HTML is posted if it has formatting and the same words', async () => {
  const html = '<b>Ripe</b>, see <a href="https://a.example/x">this</a>:<ol><li>Bosc</ol>'
  const comment = await posted({ plain: '*Ripe*, see this <https://a.example/x>:\n\n   1. Bosc', html })
  expect(tidy(comment.html)).toBe(
    '<p><b>Ripe</b>, see <a href="https://a.example/x">this</a>:</p>\n<ol><li>Bosc</li></ol>',
  )
  expect(readableText(comment)).toBe('Ripe, see this <https://a.example/x>:\n\n1. Bosc')
  expect(await shown({ plain: 'Not ripe', html })).toBe('<p>Not ripe</p>')
})

test('formatting gives way, and then a fold is cut short, before a mail is too long', async () => {
  expect(await shown({ html: '<b>Ripe</b>' }, { maxLength: 5 })).toBe('<p>Ripe</p>')
  const plain = `Yes.\n\nOn 2 March 2026, Bo <bo@example.org> wrote:\n${'> Are they ripe?\n'.repeat(50)}`
  const { source } = await posted({ plain }, { maxLength: 100, archive: { starts: true, appendix: [] } })
  expect(source).toBe('Yes.\n\n[[fold]]\nOn 2 March 2026, Bo <bo@example.org> wrote:\n> Are they ripe?\n[…]\n[[end]]')
})

test('an edit that breaks a marker or a tag loses no words', async () => {
  const { html } = await markup.render('<b>a\n[[end]]\n<ul>\n<li>b\n<pre>\nc\n[[fold]]\n</ol>\nd', {
    markup: 'mail/html',
  })
  expect(html.replace(/<[^>]*>|\s/g, '')).toBe('abc…&lt;/ol&gt;d')
})

const RULE = '_'.repeat(47)

test.each([
  `${RULE}\nOrchard mailing list\norchard@lists.example\nhttps://lists.example/mailman/listinfo/orchard`,
  `${RULE}\nListe de diffusion Verger\nhttps://lists.example/mailman/listinfo/verger`,
  `${'-'.repeat(69)}\nTo unsubscribe, e-mail: orchard-unsubscribe@lists.example`,
  '-- \nYou received this message because you are subscribed to "Orchard".\nWrite to orchard+unsubscribe@lists.example.',
  '-=-=-=-=-=-\nGroups.io Links: You receive all messages.\nUnsubscribe: https://lists.example/unsub\n-=-=-=-=-=-',
  '----\nAvsluta: https://lists.example/leave',
])('a list’s footer is left out, even of the mail that starts a discussion (%#)', async (footer) => {
  const mail = { plain: `Ripe?\n\n${footer}\n`, unsubscribeAddresses: ['lists.example/leave'] }
  expect((await posted(mail)).source).toBe('Ripe?')
  expect((await posted(mail, { archive: { starts: true, appendix: [] } })).source).toBe('Ripe?')
})

test.each([
  'News\n----\nNew mailing list\nWe move on Friday, so do join it.\nIt is at https://lists.example/new',
  'How?\nTo unsubscribe, I wrote to orchard@lists.example and nothing happened.',
])('a writer’s own words about lists stay (%#)', async (plain) => {
  expect((await posted({ plain }, { archive: { starts: true, appendix: [] } })).source).toContain(
    plain.split('\n').at(-1),
  )
})
