import { expect, test } from 'vitest'
import { addComment, PAGE, readPage } from '../../support/comments.ts'
import { onEachDatabase } from '../../support/databases.ts'
import { travel } from '../../support/ground.ts'
import { signIn } from '../../support/people.ts'
import { startMoothall } from '../../support/server.ts'
import { startForum } from '../forum/setup.ts'

/** In thousands of bytes, as an earlier release may have stored them. The first three are a line of replies. */
const SIZES = [600, 600, 600, 1, 1, 1500, 1, 9, 1]
const htmlOf = (size) => `<p>${'é'.repeat(size * 500)}</p>`

async function startWithLargeComments(database) {
  const app = await startMoothall(database)
  const ids = []
  for (const [index, size] of SIZES.entries()) {
    const { id } = await addComment(app, { parentId: index < 3 ? ids.at(-1) : undefined })
    await app.context.db.sql
      .updateTable('mh_comments')
      .set({ html: htmlOf(size) })
      .where('id', '=', id)
      .execute()
    ids.push(id)
  }
  return { app, ids }
}

onEachDatabase('pages of large comments', (database) => {
  test('a list ends early, and its cursor leads through every comment once', async () => {
    const { app, ids } = await startWithLargeComments(database)
    const { headers } = await signIn(app, { role: 'admin' })
    async function pagesOf(path) {
      const pages = []
      for (let cursor = ''; cursor !== null; ) {
        const { json } = await app.request(path + (cursor && `&cursor=${encodeURIComponent(cursor)}`), { headers })
        for (const { id, html } of json.comments) expect(html === htmlOf(SIZES[ids.indexOf(id)])).toBe(true)
        pages.push(json.comments.map(({ id }) => ids.indexOf(id)))
        cursor = json.next
      }
      return pages
    }
    expect(await pagesOf(`/api/v1/comments?url=${PAGE}`)).toEqual([[0], [1], [2, 3, 4], [5], [6, 7, 8]])
    for (const path of ['/api/v1/latest?limit=20', '/api/v1/admin/comments?status=all'])
      expect(await pagesOf(path), path).toEqual([[8, 7, 6], [5], [4, 3, 2], [1], [0]])

    for (const path of [`/thread?url=${PAGE}`, `/widget/thread?url=${PAGE}`, '/feeds/latest.atom', '/']) {
      const { status, text } = await app.request(path)
      expect([status, Buffer.byteLength(text) < 2 ** 20], path).toEqual([200, true])
    }
    const news = await app.request(`/widget/new?url=${PAGE}&since=0`)
    expect([news.json.overflow, Buffer.byteLength(news.text) < 2 ** 20]).toEqual([true, true])
    for (const focus of ids) {
      const { comments, next } = await readPage(app, { focus })
      expect(comments.map(({ id }) => id)).toContain(focus)
      expect(next === null).toBe(comments.at(-1).id === ids.at(-1))
    }
  })
})

test("a digest and the forum's feed hold only as many large comments as fit", async () => {
  const app = await startForum('sqlite')
  const [ada, bo] = [await app.person('Ada'), await app.person('Bo')]
  await bo.forum.followGroup('orchard', 'digest')
  for (const title of ['Pears', 'Plums', 'Figs']) await ada.start(title)
  await app.context.jobs.drain()
  await app.context.db.sql
    .updateTable('mh_comments')
    .set({ html: `<p>${'a '.repeat(200_000)}end.</p>` })
    .execute()
  travel(25 * 3_600_000)
  await app.context.jobs.runChores()
  const [{ html }] = await app.mails()
  for (const title of ['Pears', 'Plums', 'Figs']) expect(html).toContain(title)
  const feed = await app.request('/feeds/discussions.atom')
  expect([html, feed.text].map((text) => text.match(/a end\./g).length)).toEqual([2, 2])
})
