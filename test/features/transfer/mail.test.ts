import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import iconv from 'iconv-lite'
import { expect, test } from 'vitest'
import { attachmentsOf } from '../../../src/features/attachments/index.ts'
import { editComment } from '../../../src/features/comments/index.ts'
import { openFile } from '../../../src/features/files/index.ts'
import { importFiles, repairArchive } from '../../../src/features/transfer/index.ts'
import { onEachDatabase } from '../../support/databases.ts'
import { temporaryFolder } from '../../support/ground.ts'
import { signIn } from '../../support/people.ts'
import { fileOf } from './files.ts'
import { startSite } from './site.ts'

const LIST = { group: 'cooks' }

function message(
  id,
  { replyTo, references = [], from = 'ada at example.com (Ada)', body = `Message ${id}`, more = [] } = {},
) {
  const headers = [
    `From: ${from}`,
    `Date: Mon, 6 Jan 2020 10:${String(id).padStart(2, '0')}:00 -0300`,
    `Subject: ${replyTo ? 'Re: ' : ''}[cooks] Soup`,
    `Message-ID: <${id}@example.com>`,
    ...(replyTo ? [`In-Reply-To: <${replyTo}@example.com>`] : []),
    ...(references.length > 0 ? [`References: ${references.map((each) => `<${each}@example.com>`).join('\n ')}`] : []),
  ]
  return `${[...headers, ...more].join('\n')}\n\n${body}\n`
}

const mbox = (...messages) =>
  messages.map((each) => `From ada at example.com  Mon Jan  6 13:00:00 2020\n${each}\n`).join('')

onEachDatabase('importing a mailing list', (dialect) => {
  test('threads by the nearest ancestor present, across files, and never by subject', async () => {
    const site = await startSite(dialect)
    const replies = mbox(
      message(2, { replyTo: 1 }),
      message(4, { replyTo: 3, references: [1, 2, 3] }),
      message(6, { replyTo: 5 }),
    )
    const files = [gzipSync(replies), mbox(message(1), message(7), message(1))]
    const rehearsal = await site.import(files, { ...LIST, dryRun: true })
    expect(await site.rows('mh_groups')).toEqual([])
    expect(await site.import(files, LIST)).toEqual({ ...rehearsal, dryRun: false })

    expect(rehearsal).toMatchObject({ format: 'mail', read: 6, comments: 5, replies: 2, threads: 3, maxDepth: 2 })
    expect(await site.outline()).toEqual(['Message 6', 'Message 1', '-Message 2', '--Message 4', 'Message 7'])
    expect(await site.rows('mh_groups')).toMatchObject([{ slug: 'cooks', private: true, discussion_count: 3 }])
    expect((await site.rows('mh_threads')).map(({ title }) => title)).toEqual(['Soup', 'Soup', 'Soup'])
    expect(await site.import(files, LIST)).toMatchObject({ comments: 0 })
    expect(await site.mails()).toEqual([])
    expect(await site.problems()).toEqual([])
  })

  test.each([[[0, 1, 2]], [[2, 1, 0]], [[2, 0, 1]], [[1, 2, 0]]])(
    'ends the same over runs in the order %j',
    async (order) => {
      const site = await startSite(dialect)
      const months = [
        mbox(message(1)),
        mbox(message(2, { replyTo: 1 })),
        mbox(message(3, { replyTo: 2, references: [1, 2] }), message(4, { replyTo: 3 }), message(5, { replyTo: 1 })),
      ]
      for (const month of order) await site.import(months[month], LIST)
      expect(await site.outline()).toEqual(['Message 1', '-Message 2', '--Message 3', '---Message 4', '-Message 5'])
      expect(await site.rows('mh_discussions')).toHaveLength(1)
      expect(await site.rows('mh_awaited_parents')).toEqual([])
      expect(await site.problems()).toEqual([])
    },
  )
})

test('a reply is not threaded under a message of another group', async () => {
  const site = await startSite()
  await site.import(mbox(message(1)), { group: 'private' })
  await site.import(mbox(message(2, { replyTo: 1 })), { group: 'open', public: true })
  await site.import(mbox(message(3)), { group: 'private' })
  expect(await site.outline()).toEqual(['Message 1', 'Message 2', 'Message 3'])
})

test('messages that answer each other, or share an id, are all kept', async () => {
  const site = await startSite()
  const twin = message(4).replace('<4@', '<3@')
  await site.import(mbox(message(1, { replyTo: 2 }), message(2, { replyTo: 1 }), message(3), twin), LIST)
  expect(await site.outline()).toEqual(['Message 1', '-Message 2', 'Message 3', 'Message 4'])
})

test.each([
  ['ada at example.com (Ada (Countess))', 'Ada (Countess)', 'ada@example.com'],
  ['ada en example.com (=?utf-8?q?Zo=C3=AB?=)', 'Zoë', 'ada@example.com'],
  ['ada at example.com (ada at example.com)', 'ada', 'ada@example.com'],
  ['@d@ @end|ng |rom ex@mp|e@com (Ada)', 'Ada', null],
  ['"Lovelace, Ada" <Ada@example.com>', 'Lovelace, Ada', 'ada@example.com'],
  ['Ada <ada at example.com>', 'Ada', 'ada@example.com'],
  ['ada@example.com', 'ada', 'ada@example.com'],
])('the sender %s is shown by name alone', async (from, name, email) => {
  const site = await startSite()
  await site.import(mbox(message(1, { from })), LIST)
  expect(await site.rows('mh_comments')).toMatchObject([
    { author_name: name, author_email: email, created_at: Date.parse('2020-01-06T13:01Z') },
  ])
})

const VIA = 'Bo Lind via Cooks <cooks@lists.example>'
const LIST_POST = 'List-Post: <mailto:cooks@lists.example>'

test.each([
  [
    `"'Bo Lind' via Cooks" <cooks@lists.example>`,
    ['X-Original-From: Bo Lind <bo@example.com>'],
    'Bo Lind',
    'bo@example.com',
  ],
  [VIA, [LIST_POST, 'Reply-To: cooks@lists.example, Bo Lind <bo@example.com>'], 'Bo Lind', 'bo@example.com'],
  [
    VIA,
    ['Reply-To: cooks@lists.example', 'Cc: Bo Lind <bo@example.com>, Cy <cy@example.com>'],
    'Bo Lind',
    'bo@example.com',
  ],
  [VIA, [LIST_POST, 'Cc: Cy <cy@example.com>'], 'Bo Lind', null],
  ['bo--- via Cooks <cooks@lists.example>', ['Cc: bo@example.com'], 'bo', 'bo@example.com'],
  ['cooks at lists.example (Bo Lind via Cooks)', [], 'Bo Lind', null],
  ['Bar via Roma <bar@example.com>', [LIST_POST, 'Reply-To: cy@example.com'], 'Bar via Roma', 'bar@example.com'],
  ['Ada <ada@example.com>', [LIST_POST, 'X-Original-From: Bo <bo@example.com>'], 'Ada', 'ada@example.com'],
])('the sender %s with %j is %s', async (from, more, name, email) => {
  const site = await startSite()
  await site.import(mbox(message(1, { from, more })), LIST)
  expect(await site.rows('mh_comments')).toMatchObject([{ author_name: name, author_email: email }])
})

test('an ending that several people share is the list’s footer, in any language', async () => {
  const site = await startSite()
  const from = (id) => `cook${id}@example.com`
  const body = (id) => `Message ${id}\n\n*****\nListan arkisto: https://lists.example/cooks`
  await site.import(mbox(...[1, 2, 3].map((id) => message(id, { from: from(id), body: body(id) }))), LIST)
  expect(await site.outline()).toEqual(['Message 1', 'Message 2', 'Message 3'])
})

test('text that repeats the parent is history, whether the parent is in the file or was imported before', async () => {
  const site = await startSite()
  const asked = 'Does anyone know how long the soup should boil?\nMine has been on the stove since early this morning.'
  const reply = (id) => message(id, { replyTo: 1, body: `An hour.\n\n${asked}` })
  await site.import(mbox(reply(2), message(1, { body: asked })), LIST)
  await site.import(mbox(reply(3)), LIST)
  expect(await site.outline()).toEqual([asked, '-An hour.', '-An hour.'])
})

test('a message that is longer than a comment may be can still be edited, but not made longer', async () => {
  const site = await startSite()
  await site.import(mbox(message(1, { body: `Call 555 0100. ${'Stir. '.repeat(4000)}` })), LIST)
  const [{ id, source }] = await site.rows('mh_comments')
  const { viewer } = await signIn(site, { role: 'admin' })
  const edit = (body) => editComment(site.context, viewer, id, { body })
  await expect(edit(`${source}!`)).rejects.toMatchObject({ code: 'body_too_long' })
  expect((await edit(source.replace('555 0100', 'me'))).comment.html).toMatch(/^<p>Call me\./)
})

test('an emoji reaction becomes a like', async () => {
  const site = await startSite()
  const body = '--b\n\n👍\n--b\nContent-Type: text/vnd.google.email-reaction+json\n\n{"emoji":"👍","version":1}\n--b--'
  const reaction = message(2, { replyTo: 1, body, more: ['Content-Type: multipart/alternative; boundary=b'] })
  const report = await site.import(mbox(message(1), reaction), LIST)
  expect(report).toMatchObject({ read: 2, comments: 1, skipped: [{ reason: 'not a comment', count: 1 }] })
  expect(await site.rows('mh_comments')).toMatchObject([{ likes: 1 }])
})

test('a message with no id has the key that earlier releases gave it', async () => {
  const site = await startSite()
  await site.import(mbox(message(1, { from: VIA, body: '# a*b' }).replace(/^Message-ID.*\n/m, '')), LIST)
  expect(await site.rows('mh_comments')).toMatchObject([{ origin_key: 'mail:#zxzvOS7IzqTsKvwr' }])
})

onEachDatabase('repairing an archive that was imported as Markdown', (dialect) => {
  test('gives what an import gives today, once, but for edited comments, and adds none', async () => {
    const site = await startSite(dialect)
    const first = message(1, { from: VIA, more: ['Reply-To: Bo Lind <bo@example.com>'], body: 'a_b_ *c*' })
    const replies = [2, 3].map((id) => message(id, { replyTo: 1, body: `${id}*3*4\n\nBo wrote:\n> a_b_ *c*` }))
    await site.import(mbox(first, ...replies), LIST)
    const rows = async () => (await site.rows('mh_comments')).sort((a, b) => a.id - b.id)
    const right = await rows()
    const comments = site.context.db.sql.updateTable('mh_comments')
    await comments.set({ markup: 'markdown', source: 'Old', html: '<p>Old</p>' }).execute()
    const asList = { author_name: 'Bo Lind via Cooks', author_email: 'cooks@lists.example' }
    await comments.set(asList).where('id', '=', right[0].id).execute()
    await comments.set({ edited_at: 1 }).where('id', '=', right[2].id).execute()
    const damaged = await rows()

    const repair = (options) => repairArchive(site.context, [fileOf(mbox(first, ...replies, message(4)))], options)
    expect(await repair({ dryRun: true })).toMatchObject({ repaired: 2, edited: 1 })
    expect(await rows()).toEqual(damaged)
    expect(await repair()).toMatchObject({ repaired: 2, edited: 1 })
    expect(await repair()).toMatchObject({ repaired: 0, edited: 1 })
    expect(await rows()).toEqual([right[0], right[1], damaged[2]])
    expect(await site.mails()).toEqual([])
  })
})

test('plain text stays as it was written, and a "From " line in it splits nothing', async () => {
  const site = await startSite()
  const lines = ['From here on, use a*b*c', '# in C:\\_tmp', '[1]: see __init__', '+     x*2', '====']
  await site.import(iconv.encode(mbox(message(1, { body: `Très bien\n\n${lines.join('\n')}` })), 'latin1'), LIST)
  const html = `<p>Très bien</p>\n<p class="mh-typed">${lines.join('<br />')}</p>`
  expect(await site.rows('mh_comments')).toMatchObject([{ html }])
})

test('--encoding holds for an archive that only quotes a charset', async () => {
  const site = await startSite()
  const archive = mbox(message(1, { body: 'Спасибо\nContent-Type: text/plain; charset=utf-8' }))
  await site.import(iconv.encode(archive, 'koi8-r'), { ...LIST, encoding: 'koi8-r' })
  expect(await site.outline()).toEqual([expect.stringMatching(/^Спасибо/)])
})

test('quoted history is dropped only where the parent is there, and scrubbed attachments become links', async () => {
  const site = await startSite()
  const notice =
    '-------------- next part --------------\nA non-text attachment was scrubbed...\nName: soup.pdf\nURL: <https://lists.example/a.pdf>'
  const body = `Yes.\n\nOn Mon, 6 Jan 2020, Ada wrote:\n> Is it hot?\n\n\t[[alternative HTML version deleted]]\n${notice}`
  await site.import(mbox(message(1), message(2, { replyTo: 1, body }), message(3, { replyTo: 9, body })), LIST)
  const [, answer, orphan] = await site.outline()
  expect(answer).toBe('-Yes.\n\nsoup.pdf <https://lists.example/a.pdf>')
  expect(orphan).toContain('[[fold]]\nOn Mon, 6 Jan 2020, Ada wrote:\n> Is it hot?\n[[end]]')
})

test('a Maildir is imported with its attachments, once', async () => {
  const site = await startSite()
  const path = temporaryFolder()
  const body =
    '--cut\nContent-Type: text/plain\n\nSee the file\n--cut\nContent-Disposition: attachment; filename="recipe.txt"\n\nBoil it\n--cut--'
  for (const folder of ['cur', 'new']) mkdirSync(join(path, folder))
  writeFileSync(
    join(path, 'cur', '1.a:2,S'),
    message(1, { body, more: ['Content-Type: multipart/mixed; boundary=cut'] }),
  )
  writeFileSync(join(path, 'new', '2.b'), message(2, { replyTo: 1 }))
  for (const comments of [2, 0])
    expect(await importFiles(site.context, [{ path, name: 'mail' }], LIST)).toMatchObject({ read: 2, comments })

  const [file, ...others] = (await attachmentsOf(site.context, [1])).get(1)
  expect([file.name, (await text(await openFile(site.context, file))).trim(), others]).toEqual([
    'recipe.txt',
    'Boil it',
    [],
  ])
  expect(await site.problems()).toEqual([])
})

test('an archive needs a group, and says where it is cut short', async () => {
  const site = await startSite()
  await expect(site.import(mbox(message(1)))).rejects.toThrow('--group')
  const whole = mbox(message(1), message(2))
  await expect(site.import(whole.slice(0, whole.lastIndexOf('Soup')), LIST)).rejects.toThrow('message at line 9')
})

test('an mbox from the classic Mac OS is read, and a terminal’s colour codes are left out', async () => {
  const site = await startSite()
  const more = ['Content-Type: text/plain; charset=iso-8859-1']
  const text = mbox(message(1, { more, body: 'Café' }), message(2, { more, replyTo: 1, body: '\x1b[31mError\x1b[0m' }))
  await site.import(Buffer.from(text.replaceAll('\n', '\r'), 'latin1'), LIST)
  expect(await site.outline()).toEqual(['Café', '-Error'])
})

test('an mbox that ends in the middle of a line is imported with a warning', async () => {
  const site = await startSite()
  const notesOn = async (file) => (await site.import(file, { ...LIST, public: true })).notes
  expect(await notesOn(mbox(message(1)))).toEqual([])
  expect(await notesOn(mbox(message(2)).slice(0, -5))).toEqual([expect.stringContaining('may be truncated')])
})

test('a dry run refuses the name for a group that the import would', async () => {
  const site = await startSite()
  await expect(site.import(mbox(message(1)), { group: 'R Help', dryRun: true })).rejects.toMatchObject({
    code: 'invalid_slug',
  })
})
