import { expect, test } from 'vitest'
import { countComments } from '../../../src/features/comments/index.ts'
import { VISITOR } from '../../support/comments.ts'
import { BLOG } from '../../support/server.ts'
import { disqusFile, disqusPost, disqusThread } from './files.ts'
import { exported, startSite } from './site.ts'

const ROUTED = { sites: [{ id: 'blog', origins: [BLOG], hashRoutes: true }] }
const [TEA, JAM] = [`${BLOG}/#!/tea`, `${BLOG}/#!/jam`]

/** One comment at each address. */
function fileOf(addresses, identifiers = []) {
  const more = (index) => (identifiers[index] ? `<id>${identifiers[index]}</id>` : '')
  return disqusFile(
    ...addresses.map((address, index) => disqusThread(index + 1, address, more(index))),
    ...addresses.map((_, index) => disqusPost(index + 1, { thread: index + 1 })),
  )
}

function countsOf({ context }, ...addresses) {
  const targets = addresses.map((url) => ({ url }))
  return countComments(context, targets, VISITOR)
}

test('routes are pages of their own where the site says so, and stay so through an export', async () => {
  const site = await startSite('sqlite', ROUTED)
  expect(await site.import(fileOf([TEA, JAM, `${BLOG}/#/jam/`]))).toMatchObject({ threads: 2, notes: [] })
  for (const name of ['all.csv', 'all.xml']) {
    const copy = await startSite('sqlite', ROUTED)
    await copy.import(await exported(site, name))
    expect(await countsOf(copy, TEA, JAM, BLOG)).toEqual([1, 2, 0])
  }
})

test.each([
  [{}, [TEA, JAM], ['hashRoutes']],
  [{}, [BLOG, JAM], ['hashRoutes']],
  [{}, [JAM, `${BLOG}/#/jam`], []],
  [{}, [`${BLOG}/?page=1#/tea`, `${BLOG}/?page=1#/jam`], ['hashRoutes']],
  [ROUTED, [`${TEA}?sku=1`, `${TEA}?sku=2`], ['keepQuery']],
])('with %j, merging %j is pointed out by naming %j', async (settings, addresses, names) => {
  const site = await startSite('sqlite', settings)
  const notes = names.map((name) => expect.stringContaining(name))
  expect(await site.import(fileOf(addresses), { dryRun: true })).toMatchObject({ threads: 1, notes })
})

test('pages with identifiers link to their routes without the setting, and are found by route once it is on', async () => {
  const before = await startSite()
  const old = `https://old.example/#!/jam`
  expect(await before.import(fileOf([TEA, old], ['tea', 'jam']))).toMatchObject({ threads: 2, notes: [] })
  for (const { id, html } of await before.rows('mh_comments')) {
    const route = html.includes('Post 1') ? 'tea' : 'jam'
    expect((await before.request(`/c/${id}`)).headers.get('location')).toBe(`${BLOG}/?mh-comment=${id}#!/${route}`)
  }
  await before.context.close()
  const after = await startSite('sqlite', { ...ROUTED, data: before.settings.data })
  expect([await countsOf(after, TEA, JAM), await after.problems()]).toEqual([[1, 1], []])
})
