import { expect, onTestFinished, test, vi } from 'vitest'
import { editComment, mergeThreads } from '../../../src/features/comments/index.ts'
import { differAfter } from '../../../src/features/comments/live/news.ts'
import { Connection } from '../../../src/platform/db/sqlite/connection.ts'
import { addComment, PAGE, setStatus } from '../../support/comments.ts'
import { onEachDatabase } from '../../support/databases.ts'
import { watchNews } from '../../support/live.ts'
import { signIn } from '../../support/people.ts'
import { BLOG, startMoothall } from '../../support/server.ts'
import { startForum, targetOf } from '../forum/setup.ts'

const like = (app, { id }, headers) => app.request(`/api/v1/comments/${id}/flags/like`, { method: 'PUT', headers })
const untilEnded = (reader) => vi.waitUntil(() => reader.ended, { timeout: 20_000 })

/** A reader who has had their first event. */
async function caughtUp(...args) {
  const reader = await watchNews(...args)
  await reader.next()
  return reader
}

onEachDatabase('live news', (dialect) => {
  test('each reader catches up from their own version, in their language, and a poll says the same', async () => {
    const app = await startMoothall(dialect)
    const early = await caughtUp(app, { url: PAGE, since: 0 })
    const first = await addComment(app)
    await early.next()
    const late = await caughtUp(app, { url: PAGE, since: 1, lang: 'de' })
    const second = await addComment(app)
    expect(await early.next()).toMatchObject({ version: 2, comments: [[second.id, 2]], heading: '2 comments' })
    expect(await late.next()).toMatchObject({
      heading: '2 Kommentare',
      label: { locale: 'de', forms: { one: '{count} neuer Kommentar' } },
    })
    const again = await caughtUp(app, { url: PAGE, since: 0 })
    const both = [first.id, second.id]
    expect([early, late, again].map((reader) => reader.waiting())).toEqual([both, [second.id], both])

    const { events, ...polled } = (await app.request(`/widget/waiting?url=${PAGE}&since=0`)).json
    expect([polled, events]).toEqual([again.events[0], `${app.url}/widget/events?thread=${first.threadId}&lang=en`])
  })

  test('approvals, removals and restorings are news, and votes, edits and held comments are not', async () => {
    const app = await startMoothall(dialect)
    const { headers, viewer } = await signIn(app)
    const shown = await addComment(app, { viewer })
    const reader = await caughtUp(app, { url: PAGE, since: 1 })
    // A stream without `since` hears of every change, so it shows when the quiet ones have been dealt with.
    const plain = (await fetch(`${app.url}/widget/events?url=${PAGE}`)).body.getReader()
    await plain.read()
    const held = await addComment(app, { options: { hold: 'test' } })
    await plain.read()
    await like(app, shown, (await signIn(app)).headers)
    await plain.read()
    await editComment(app.context, viewer, shown.id, { body: 'Better' })
    await plain.read()

    const newer = await addComment(app)
    expect((await reader.next()).comments).toEqual([[newer.id, newer.publishedVersion]])
    for (const [comment, status, waiting, heading] of [
      [held, 'published', [held.id, newer.id], '3 comments'],
      [newer, 'removed', [held.id], '2 comments'],
      [shown, 'removed', [held.id], '1 comment'],
      [newer, 'published', [held.id, newer.id], '2 comments'],
    ]) {
      await setStatus(app, comment, status)
      expect([(await reader.next()).heading, reader.waiting()]).toEqual([heading, waiting])
    }
    const { html } = (await app.request(`/widget/new?url=${PAGE}&since=1`, { headers })).json
    expect([...html.matchAll(/id="comment-(\d+)"/g)].map(([, id]) => Number(id))).toEqual([newer.id, held.id])
  })

  test('pages that share a path hear only of their own, and readers of a merged thread are sent to reconnect', async () => {
    const app = await startMoothall(dialect)
    const [soup, bread] = ['soup', 'bread'].map((identifier) => ({ url: PAGE, identifier }))
    const other = await addComment(app, { target: { url: `${BLOG}/other` } })
    const readers = await Promise.all([soup, bread].map((target) => caughtUp(app, { ...target, since: 0 })))
    const comments = [await addComment(app, { target: soup }), await addComment(app, { target: bread })]
    await Promise.all(readers.map((reader) => reader.next()))
    expect(readers.map((reader) => reader.waiting())).toEqual(comments.map(({ id }) => [id]))

    await app.context.db.write((tx) => mergeThreads(app.context, tx, comments[0].threadId, other.threadId))
    await untilEnded(readers[0])
    expect((await caughtUp(app, { ...soup, since: 0 })).waiting()).toEqual([other.id, comments[0].id])
  })

  test('whoever loses the right to read hears nothing more, and the others still do', async () => {
    const app = await startForum(dialect)
    const groups = { orchard: 'member' }
    const [ada, bo] = [await app.person('Ada', { groups }), await app.person('Bo', { groups })]
    const discussion = await ada.start('Pears')
    const params = { ...targetOf(discussion), since: 0 }
    const [member, former, visitor] = await Promise.all(
      [ada, bo, app.visitor].map(({ headers }) => caughtUp(app, params, headers)),
    )
    await app.host.changeGroup('orchard', { private: true })
    await ada.reply(discussion)
    await Promise.all([member.next(), former.next(), untilEnded(visitor)])
    await app.host.setMember('orchard', 'bo', null)
    await ada.reply(discussion)
    await Promise.all([member.next(), untilEnded(former)])
    expect([member, former, visitor].map((reader) => reader.waiting().length)).toEqual([3, 2, 1])
    const poll = await bo.get(`/widget/waiting?${new URLSearchParams(params)}`)
    expect(poll.status).toBe(404)
  })
})

test('a comment that leaves or enters the far end of a full list is no difference', () => {
  const before = { version: 9, count: 9, after: 6, comments: [9, 8, 7].map((version) => [version, version]) }
  const added = { version: 10, count: 10, after: 7, comments: [10, 9, 8].map((version) => [version, version]) }
  const removed = { version: 10, count: 8, after: 5, comments: [8, 7, 6].map((version) => [version, version]) }
  expect([differAfter(before, added), differAfter(before, removed)]).toEqual([9, 8])
})

/** The queries from the commit of a post until all its readers have been told. */
async function queriesToTell(readers, post) {
  await post()
  const executed = vi.spyOn(Connection.prototype, 'execute')
  onTestFinished(() => executed.mockRestore())
  await Promise.all(readers.map((reader) => reader.next()))
  const count = executed.mock.calls.length
  executed.mockRestore()
  return count
}

test.each([
  ['public', 'orchard', 0],
  ['private', 'cellar', 1],
])('telling the readers of a %s discussion takes no query for each stream', async (_kind, group, perPerson) => {
  const app = await startForum('sqlite')
  const people = await Promise.all(
    ['Ada', 'Bo', 'Cy'].map((name) => app.person(name, { groups: { cellar: 'member' } })),
  )
  const [ada] = people
  const discussion = await ada.start('Pears', { group })
  const join = ({ headers }) => caughtUp(app, { ...targetOf(discussion), since: 0 }, headers)
  const readers = [await join(ada)]
  const forOne = await queriesToTell(readers, () => ada.reply(discussion))

  const crowd = [...people, ...(group === 'orchard' ? [app.visitor] : [])].flatMap((each) => Array(10).fill(each))
  readers.push(...(await Promise.all(crowd.map(join))))
  expect(forOne).toBeGreaterThan(0)
  expect(await queriesToTell(readers, () => ada.reply(discussion))).toBe(forOne + 2 * perPerson)
})

test('visitors who arrived between the same two comments share one answer of /widget/new', async () => {
  const app = await startMoothall()
  const first = await addComment(app)
  await like(app, first, (await signIn(app)).headers)
  await addComment(app, { parentId: (await addComment(app, { parentId: first.id })).id })
  const rendering = vi.fn()
  app.context.comments.decorators.push(rendering)
  const ask = async (since) => (await app.request(`/widget/new?url=${PAGE}&since=${since}`)).json
  const news = await ask(1)
  const renderings = rendering.mock.calls.length
  expect([await ask(2), rendering.mock.calls.length]).toEqual([news, renderings])
  expect(renderings).toBeGreaterThan(0)
  expect([news.labels, news.ancestors.match(/id="comment-\d+"/g)]).toEqual([
    ['1 new comment', '2 new comments'],
    [`id="comment-${first.id}"`],
  ])
  expect((await ask(3)).labels).toEqual(['1 new comment'])
})

test('one address may hold only so many streams, however fast it opens them, and has them back as they close', async () => {
  const app = await startMoothall('sqlite', { rateLimits: { streams: { limit: 2 } }, trustedProxies: ['127.0.0.1'] })
  const open = (address) =>
    watchNews(app, { url: PAGE, since: 0 }, { 'x-forwarded-for': address, accept: 'application/json' })
  const head = { method: 'HEAD', headers: { 'x-forwarded-for': '2001:db8::1' } }
  expect((await app.request(`/widget/events?url=${PAGE}`, head)).status).toBe(200)
  const readers = await Promise.all(['2001:db8::1', '2001:db8::2', '2001:db8::3'].map(open))
  expect(readers.map(({ response }) => response.status).sort()).toEqual([200, 200, 429])
  const { response } = readers.find((reader) => !reader.response.ok)
  expect([response.headers.get('retry-after'), await response.json()]).toEqual([
    '20',
    expect.objectContaining({ code: 'too_many_streams' }),
  ])
  expect((await open('192.0.2.1')).response.status).toBe(200)

  readers.find((reader) => reader.response.ok).leave()
  await vi.waitUntil(() => app.context.commentPages.audience.size === 2, { timeout: 20_000 })
  expect((await open('2001:db8::1')).response.status).toBe(200)
})
