import { expect, test } from 'vitest'
import { countComments, eraseComment } from '../../../src/features/comments/index.ts'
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

async function withSettings(site, settings) {
  await site.context.close()
  return startSite('sqlite', { ...settings, data: site.settings.data })
}

const HOW_TO_SPLIT = expect.stringContaining('--include-erased')
const KEEPS_SKU = { sites: [{ id: 'blog', origins: [BLOG], keepQuery: ['sku'] }] }
const NUMBERED_BY_PAGE = `id,url,date,body\n1,${TEA},2020-01-01T00:00Z,Tea\n1,${JAM},2020-01-02T00:00Z,Jam\n`

test.each([
  ['hashRoutes is turned on', {}, ROUTED, fileOf([TEA, JAM])],
  ['hashRoutes is turned off', ROUTED, {}, fileOf([TEA, JAM])],
  ['keepQuery grows', {}, KEEPS_SKU, fileOf([`${BLOG}/?sku=1`, `${BLOG}/?sku=2`])],
  ['hashRoutes parts pages that each number from 1', {}, ROUTED, NUMBERED_BY_PAGE],
])('importing again after %s stores nothing twice', async (_what, first, second, file) => {
  const before = await startSite('sqlite', first)
  await before.import(file)
  const after = await withSettings(before, second)
  for (const dryRun of [true, false]) {
    const report = await after.import(file, { dryRun })
    expect(report).toMatchObject({ comments: 0, skipped: [{ reason: 'already imported', count: 2 }] })
    expect(report.notes).toContainEqual(HOW_TO_SPLIT)
  }
})

test("a route's comment is not taken for the front page's comment of the same id", async () => {
  const site = await startSite('sqlite', ROUTED)
  await site.import(`id,url,date,body\n1,${BLOG}/,2019-01-01T00:00Z,Front\n`)
  expect(await site.import(NUMBERED_BY_PAGE)).toMatchObject({ comments: 2, skipped: [], notes: [] })
})

test('merged routes are split by following the note', async () => {
  const file = disqusFile(
    disqusThread(1, TEA),
    disqusThread(2, JAM),
    disqusPost(1),
    disqusPost(2, { parent: 1 }),
    disqusPost(3, { thread: 2 }),
  )
  const before = await startSite()
  expect((await before.import(file)).notes).toContainEqual(HOW_TO_SPLIT)
  const site = await withSettings(before, ROUTED)
  for (const { id, thread_id } of await site.rows('mh_comments')) {
    await site.context.db.write((tx) => eraseComment(site.context, tx, { id: thread_id }, id))
  }
  expect(await site.import(file, { includeErased: true })).toMatchObject({ comments: 3, threads: 2, notes: [] })
  expect([await countsOf(site, TEA, JAM, BLOG), await site.problems()]).toEqual([[2, 1, 0], []])
})
