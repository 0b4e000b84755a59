import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { uploadAttachment } from '../../../src/features/attachments/index.ts'
import { setFlag } from '../../../src/features/comments/changing/flags.ts'
import { addComment, PAGE, setStatus } from '../../support/comments.ts'
import { onEachDatabase } from '../../support/databases.ts'
import { temporaryFolder, travel } from '../../support/ground.ts'
import { signIn } from '../../support/people.ts'
import { BLOG, startMoothall } from '../../support/server.ts'

const GUEST_SECRET = 'a-guest-secret-of-some-length'
const EXTENDS = (name) => `{% layout 'moothall/comments/${name}' %}`
const inComment = (liquid) => ({
  comment: `${EXTENDS('comment')}{% block meta %}{{ block.super }}[${liquid}]{% endblock %}`,
})
const inForm = (liquid) => ({ form: `${EXTENDS('form')}{% block extra %}[${liquid}]{% endblock %}` })

function folderOf(files) {
  const folder = temporaryFolder()
  for (const [name, source] of Object.entries(files)) {
    const file = join(folder, `comments/${name}.liquid`)
    mkdirSync(dirname(file), { recursive: true })
    writeFileSync(file, source)
  }
  return folder
}

/** A thread in which every kind of reader has taken part, served with the cache and, from the same data, without. */
async function start(dialect, files = {}) {
  const sites = [
    { id: 'blog', origins: [BLOG] },
    { id: 'shop', origins: ['https://shop.example'] },
  ]
  const app = await startMoothall(dialect, { sites, templates: folderOf(files), comments: { allowFlagging: true } })
  const { port: _port, ...settings } = app.settings
  const plain = await startMoothall(dialect, { ...settings, cacheMegabytes: 0 })
  const person = (name, details) => signIn(app, { name, site: 'blog', ...details })
  const readers = {
    visitor: { headers: {} },
    guest: {
      headers: { 'moothall-guest': GUEST_SECRET },
      viewer: { locale: 'en', guestKey: app.context.tokens.digest('guest', GUEST_SECRET) },
    },
    member: await person(`Mem <b>"&'$&`),
    withoutEmail: await person('Nomail', { email: undefined, site: undefined }),
    voter: await person('Voter'),
    otherVoter: await person('Wähler'),
    writer: await person('Writer'),
    held: await person('Held'),
    moderator: await person('Moderator', { role: 'moderator' }),
    banned: await person('Banned'),
    elsewhere: await person('Elsewhere', { site: 'shop' }),
  }
  const ids = []
  for (const name of ['guest', 'writer', 'visitor', 'banned', 'held', 'visitor', 'writer', 'visitor', 'visitor'])
    ids.push(
      (await addComment(app, { viewer: readers[name].viewer, parentId: ids.length % 3 ? ids.at(-1) : undefined })).id,
    )
  await setStatus(app, { id: ids[4] }, 'pending')
  await setStatus(app, { id: ids[7] }, 'removed')
  const flag = (name, place, kind) => setFlag(app.context, readers[name].viewer, ids[place], kind)
  await flag('voter', 0, 'like')
  await flag('voter', 1, 'report')
  await flag('voter', 1, 'dislike')
  await flag('otherVoter', 1, 'like')
  await flag('otherVoter', 8, 'like')
  await flag('writer', 6, 'like')
  await app.context.db.write((tx) =>
    tx.updateTable('mh_people').set({ banned: true }).where('id', '=', readers.banned.person.id).execute(),
  )

  const read = (server, { headers }, query = '', more = {}) =>
    fetch(`http://127.0.0.1:${server.settings.port}/widget/thread?url=${PAGE}${query}`, {
      headers: { ...headers, ...more },
    })

  async function expectSame(query, more) {
    for (const [name, reader] of Object.entries(readers)) {
      const [cached, uncached] = [await read(app, reader, query, more), await read(plain, reader, query, more)]
      expect(cached.status).toBe(200)
      expect(await cached.text(), name).toBe(await uncached.text())
      expect(cached.headers.get('cache-control'), name).toBe(uncached.headers.get('cache-control'))
    }
  }

  /** Whether a second view renders no comments. */
  async function isJoined(name) {
    const html = vi.spyOn(app.context.templates, 'html')
    await read(app, readers[name])
    const joined = html.mock.calls.every(([, data]) => 'renderedItems' in data)
    html.mockRestore()
    return joined
  }

  return { app, readers, flag, expectSame, isJoined, read: (...args) => read(app, ...args) }
}

onEachDatabase('the widget', (dialect) => {
  test('every kind of reader gets the page that they would get without the cache', async () => {
    const { app, readers, flag, expectSame, isJoined, read } = await start(dialect)
    await expectSame()
    for (const name of ['guest', 'member', 'voter', 'writer', 'banned']) expect(await isJoined(name), name).toBe(true)
    await expectSame('', { 'accept-encoding': 'identity' })
    await expectSame('&sort=newest&form=last&lang=ja')
    const [, cursor] = (await (await read(readers.member, '&limit=1')).text()).match(/data-cursor="([^"]+)"/)
    await expectSame(`&limit=3&cursor=${cursor}`)

    await flag('member', 2, 'report')
    const { viewer } = readers.voter
    const { token } = await uploadAttachment(app.context, viewer, { name: 'notes.txt', content: Buffer.from('Notes') })
    await addComment(app, { viewer, attachments: [token] })
    expect(await (await read(readers.member)).text()).toContain('?pass=')
    await expectSame()
    travel(86_400_000)
    await expectSame()
  })
})

test("a page's ETag is its reader's own, and changes with what they see", async () => {
  const { readers, read } = await start('sqlite')
  const etag = (await read(readers.writer)).headers.get('etag')
  const statusFor = async (name) => (await read(readers[name], '', { 'if-none-match': etag })).status
  expect([await statusFor('writer'), await statusFor('member')]).toEqual([304, 200])
  // The Edit links go, though the thread has not changed.
  travel(86_400_000)
  expect(await statusFor('writer')).toBe(200)
})

test.each([
  ["a comment shows the reader's flags", inComment('{{ comment.flags }}{{ comment.canEdit }}{{ list.staff }}'), true],
  ['the form lists what the reader liked', inForm('{{ comments | where: "liked" | map: "id" | join }}'), true],
  ['the form changes the name', inForm('{{ form.person.name | upcase }}'), true],
  ['a comment names the reader', inComment('{{ form.person.name }}'), false],
  ['a liked comment names the reader', inComment('{% if comment.liked %}{{ form.person.name }}{% endif %}'), false],
  ['a comment knows its place', inComment('{{ forloop.index }}'), false],
  [
    'a comment looks at the outer loop',
    inComment('{% for i in (1..1) %}{{ forloop.parentloop.index }}{% endfor %}'),
    false,
  ],
  ['comments count likes', inComment('{% if comment.liked %}{% assign n = n | plus: 1 %}{% endif %}{{ n }}'), false],
  ['comments have a counter', inComment('{% increment n %}'), false],
  ['comments take turns', inComment('{% cycle "odd", "even" %}'), false],
  ['a comment ends the list', inComment('{% if comment.liked %}{% break %}{% endif %}'), false],
  [
    'a comment reads what the form set',
    { ...inComment('{{ me }}'), ...inForm('{% assign me = form.person.name %}') },
    false,
  ],
  ['the form reads what a comment set', inForm('{{ author.name }}'), false],
  [
    'the box changes the list',
    { box: `${EXTENDS('box')}{% block list %}{{ block.super | upcase | raw }}{% endblock %}` },
    false,
  ],
  [
    'the items are a copy that reads comment.rendered',
    {
      items:
        '{% for comment in comments %}{% if comment.rendered %}{{ comment.rendered | raw }}{% else %}{% include list.itemTemplate %}{% endif %}{% endfor %}',
    },
    false,
  ],
])("everyone gets their own page where a host's templates differ: %s", async (_name, files, joined) => {
  const { readers, expectSame, isJoined, read } = await start('sqlite', files)
  await expectSame()
  expect(await isJoined('voter')).toBe(joined)
  expect((await (await read(readers.voter)).text()).match(/class="mh-comment"/gi).length).toBeGreaterThan(0)
})

test('readers do not share the value of a {% once %} in a comment', async () => {
  const { readers, read } = await start('sqlite', inComment('{% if list.signedIn %}{% once %}{% endif %}'))
  const onceFor = async (name) => (await (await read(readers[name])).text()).match(/name="once" value="(.+?)"/)[1]
  expect(await onceFor('member')).not.toBe(await onceFor('withoutEmail'))
})

test('a reader with more flags than one query takes still sees them all', async () => {
  const { app, readers, expectSame, read } = await start('sqlite')
  for (let n = 0; n < 101; n++) await setFlag(app.context, readers.member.viewer, (await addComment(app)).id, 'like')
  await expectSame('&limit=200')
  expect((await (await read(readers.member, '&limit=200')).text()).match(/aria-pressed="true"/g)).toHaveLength(101)
})
