import { expect, test } from 'vitest'
import { editThread, pageAddress, pageKey } from '../../../src/features/comments/index.ts'
import { addComment, listJson, postJson } from '../../support/comments.ts'
import { BLOG, linkIn, startMoothall } from '../../support/server.ts'
import { mailedLink, newVisitor, PASSWORD } from '../people/visitor.ts'

const ROUTED = { sites: [{ id: 'blog', origins: [BLOG], hashRoutes: true }] }
const SOUP = `${BLOG}/#!/soup`
const rules = { keepQuery: ['id'], hashRoutes: true }

const locationOf = async (app, { id }) => (await app.request(`/c/${id}`)).headers.get('location')
const countsOf = async (app, ...addresses) =>
  (await app.request(`/api/v1/counts?${new URLSearchParams(addresses.map((url) => ['url', url]))}`)).json.counts

test.each([
  ['/#/soup', '/#/soup', '/#/soup'],
  ['/#!/soup/', '/#/soup', '/#!/soup/'],
  ['/index.html#!soup', '/#/soup', '/index.html#!soup'],
  ['/app/?utm_source=a#//s%6Fup#top', '/app#/soup', '/app/#//s%6Fup'],
  ['/?id=1#/soup?tab=2&id=3', '/?id=1#/soup?id=3', '/?id=1#/soup?id=3'],
  ['/#/Süß', '/#/Süß', '/#/S%C3%BC%C3%9F'],
  ['/#/', '/', '/#/'],
  ['/#!', '/', '/#!'],
  ['/post#comments', '/post', '/post'],
])('%s is the page %s, and is linked to as %s', (path, key, address) => {
  const url = new URL(BLOG + path)
  expect([pageKey(rules, url), pageAddress(rules, url)]).toEqual([key, BLOG + address])
})

test('routes have threads of their own, and the ways back to a comment keep the route', async () => {
  const app = await startMoothall('sqlite', ROUTED)
  await postJson(app, { target: { url: SOUP }, followUp: true })
  const [confirmation] = await app.mails()
  expect(linkIn(confirmation, BLOG)).toBe(SOUP)
  const confirmed = await app.request(linkIn(confirmation, '/confirm/'), { method: 'POST' })
  const [comment] = (await listJson(app, { url: `${BLOG}/#/soup` })).comments
  const link = `${BLOG}/?mh-comment=${comment.id}#!/soup`
  expect([confirmed.headers.get('location'), await locationOf(app, comment)]).toEqual([link, link])
  expect(await countsOf(app, link, `${BLOG}/#!/bread`, BLOG)).toEqual([1, 0, 0])

  await addComment(app, { target: { url: SOUP } })
  expect(linkIn((await app.mails())[0], BLOG)).toBe(SOUP)
  expect((await app.request(`/feeds/latest.atom?${new URLSearchParams({ url: SOUP })}`)).text).toContain(
    `href="${SOUP}"`,
  )
})

test('signing in, by password or by a mailed link, comes back to the route', async () => {
  const app = await startMoothall('sqlite', ROUTED)
  const [first, second] = [newVisitor(app), newVisitor(app)]
  const details = { name: 'Ada', email: 'ada@example.com', password: PASSWORD, next: SOUP }
  await first.post('/sign-up', details)
  expect((await first.post(await mailedLink(app, '/sign-in/link/'))).location).toBe(SOUP)
  expect((await second.request(`/sign-in?${new URLSearchParams({ next: SOUP })}`)).text).toContain(`value="${SOUP}"`)
  expect((await second.post('/sign-in', details)).location).toBe(SOUP)
})

test('without the setting routes are one page, but a thread with a name of its own links to its route', async () => {
  const app = await startMoothall()
  const plain = await addComment(app, { target: { url: `${BLOG}/slides#/2` } })
  expect(await countsOf(app, `${BLOG}/slides#/3`)).toEqual([1])
  expect(await locationOf(app, plain)).toBe(`${BLOG}/slides#comment-${plain.id}`)
  for (const name of [{ identifier: 'soup' }, { type: 'recipe', key: 1 }]) {
    const named = await addComment(app, { target: { url: SOUP, ...name } })
    expect(await locationOf(app, named)).toBe(`${BLOG}/?mh-comment=${named.id}#!/soup`)
  }
})

test('when the setting is turned on, the shared thread stays at the front route until it is given another', async () => {
  const before = await startMoothall()
  const comment = await addComment(before, { target: { url: SOUP } })
  await before.context.close()
  const app = await startMoothall('sqlite', { ...ROUTED, data: before.settings.data })
  expect(await countsOf(app, BLOG, `${BLOG}/#!/`, SOUP)).toEqual([1, 1, 0])
  await app.context.db.write((tx) => editThread(app.context, tx, comment.threadId, { url: SOUP }))
  expect([await countsOf(app, SOUP), await locationOf(app, comment)]).toEqual([
    [1],
    `${BLOG}/?mh-comment=${comment.id}#!/soup`,
  ])
})
