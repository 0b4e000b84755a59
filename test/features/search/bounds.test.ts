import { expect, test, vi } from 'vitest'
import { listFiles } from '../../../src/features/files/index.ts'
import { highlightedExcerpt } from '../../../src/features/search/highlight.ts'
import { search } from '../../../src/features/search/index.ts'
import { parseQuery } from '../../../src/features/search/query.ts'
import { addComment, VISITOR } from '../../support/comments.ts'
import { onEachDatabase } from '../../support/databases.ts'
import { signIn } from '../../support/people.ts'
import { startMoothall } from '../../support/server.ts'

test('a word that is repeated is looked up once', () => {
  expect(parseQuery(`${'to '.repeat(60)} TO "to" -be -be`)).toEqual(parseQuery('to -be'))
  expect(parseQuery('pear "pear" -pear')).toMatchObject({ wanted: { length: 2 }, unwanted: { length: 1 } })
})

test('an excerpt finds a rare word behind thousands of matches of a common one', () => {
  const html = highlightedExcerpt(
    `${'to '.repeat(5000)}${'and '.repeat(99)} pear to scab`,
    parseQuery('to pear scab').wanted,
  )
  expect(html).toContain('<mark>pear</mark> <mark>to</mark> <mark>scab</mark>')
})

onEachDatabase('searching', (dialect) => {
  const spyOnSlowReads = ({ db }) => vi.spyOn(db.slowSql.getExecutor(), 'executeQuery')

  test("one person's many searches let another's through", async () => {
    const app = await startMoothall(dialect)
    await addComment(app, { body: 'pear plum' })
    const reads = spyOnSlowReads(app.context)
    const from = (ip, query) => search(app.context, { ...VISITOR, ip }, { query })
    await Promise.all([...Array.from({ length: 10 }, () => from('192.0.2.1', 'pear')), from('192.0.2.2', 'plum')])
    const order = reads.mock.calls.map(([{ parameters }]) => /pear|plum/.exec(parameters.join())[0])
    expect(order).toHaveLength(11)
    expect(order.indexOf('plum')).toBeLessThan(5)
  })

  test('long comments are indexed a few at a time, and a search says that more are waiting', async () => {
    const app = await startMoothall(dialect)
    const { sql } = app.context.db
    await addComment(app, { body: 'damson' })
    const { id: _, ...row } = await sql.selectFrom('mh_comments').selectAll().executeTakeFirst()
    const long = { ...row, html: `<p>gage${' '.repeat(30_000)}</p>` }
    await sql.insertInto('mh_comments').values(Array(25).fill(long)).execute()
    const find = () => search(app.context, VISITOR, { query: 'gage' })
    expect(await find()).toMatchObject({ incomplete: true, next: null, results: { length: 20 } })
    expect(await find()).toMatchObject({ incomplete: false, next: 2 })
  })

  test('an excerpt does not give away a spoiler', async () => {
    const app = await startMoothall(dialect)
    await addComment(app)
    const html = '<p>The ending</p><details><summary>Spoiler</summary>the butler</details>'
    await app.context.db.sql.updateTable('mh_comments').set({ html }).execute()
    const { results } = await search(app.context, VISITOR, { query: 'ending' })
    expect(results).toMatchObject([{ excerptHtml: 'The <mark>ending</mark> Spoiler' }])
  })

  test("the admin's text filters are slow reads, and its plain lists are not", async () => {
    const app = await startMoothall(dialect)
    const { headers } = await signIn(app, { role: 'admin' })
    const reads = spyOnSlowReads(app.context)
    for (const path of [
      'comments?status=all&q=',
      'comments?status=reported&q=',
      'threads?q=',
      'people?q=',
      'blocklists?kind=word&q=',
    ]) {
      for (const words of ['', 'pear']) {
        reads.mockClear()
        expect((await fetch(`${app.url}/api/v1/admin/${path}${words}`, { headers })).status, path).toBe(200)
        expect(reads.mock.calls.length > 0, path).toBe(words !== '')
      }
    }
    reads.mockClear()
    await listFiles(app.context, 'system', { search: 'pear' })
    expect(reads).toHaveBeenCalled()
  })
})
