import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { exportFile } from '../../src/features/transfer/index.ts'
import { moothallOf } from '../../src/host/moothall.ts'
import { startForum } from '../features/forum/setup.ts'
import { addComment, listJson, PAGE, problemsOf, rowCount } from '../support/comments.ts'
import { onEachDatabase } from '../support/databases.ts'
import { temporaryFolder } from '../support/ground.ts'
import { signIn } from '../support/people.ts'
import { startMoothall } from '../support/server.ts'
import { fill, restartAndFinish, textsAt, workLeft } from './setup.ts'

const THREAD = `/api/v1/comments?url=${PAGE}`
const leave = (app, { headers }, fate) => app.request(`/api/v1/account?comments=${fate}`, { method: 'DELETE', headers })
const by = ({ person }) => ({ author_id: person.id, author_name: person.name })
const commentsOf = ({ context }) => context.db.sql.selectFrom('mh_comments').selectAll().orderBy('id').execute()

/** Grace has written on a page, there as a guest too, in a discussion, and 450 times on a later page. */
async function prolific(dialect) {
  const app = await startForum(dialect)
  const [grace, ada] = [await app.person('Grace'), await app.person('Ada', { role: 'admin' })]
  await addComment(app, { body: 'Watching', email: 'follower@example.com', followUp: true })
  const asGuest = await addComment(app, { name: 'Grace', email: grace.person.email, body: 'Quince as a guest' })
  const first = await addComment(app, { viewer: grace.viewer, body: 'Quince on a page' })
  await grace.reply(await ada.start('Trees'), 'Quince for @ada')
  const { threadId } = await addComment(app, { target: { url: `${PAGE}/later` } })
  await fill(app, threadId, 450, (index) => ({ ...by(grace), parent: index > 0 ? index >> 2 : undefined }))
  return { app, grace, ada, first, asGuest }
}

onEachDatabase('deleting an account with many comments', (dialect) => {
  test.each(['erase', 'anonymise'])('to %s them hides them at once, and finishes after a restart', async (fate) => {
    const { app, grace, ada, first } = await prolific(dialect)
    const open = [
      THREAD,
      `/widget/new?url=${PAGE}&since=0`,
      '/feeds/latest.atom',
      '/groups/orchard',
      '/search?q=quince',
    ]
    const staff = ['/notifications', '/api/v1/admin/comments?q=Quince&status=published']
    const seen = async (app) => (await textsAt(app, open)) + (await textsAt(app, staff, ada.headers))
    expect(await seen(app)).toMatch(/Grace/)

    expect((await leave(app, grace, fate)).status).toBe(204)
    expect(await commentsOf(app)).toContainEqual(expect.objectContaining({ id: first.id, author_name: 'Grace' }))
    const meanwhile = await seen(app)
    expect([/Grace/.test(meanwhile), /Quince (on|as|for)/.test(meanwhile)]).toEqual([false, fate === 'anonymise'])
    const one = await app.request(`/api/v1/comments/${first.id}`)
    expect([one.status, /Grace/.test(one.text)]).toEqual([fate === 'erase' ? 404 : 200, false])

    // Mail that was queued before is sent while the work waits.
    await app.context.db.sql.updateTable('mh_jobs').set({ run_at: null }).where('kind', '=', 'longWork.step').execute()
    const mails = JSON.stringify(await app.mails())
    expect([/Grace/.test(mails), /Quince/.test(mails)]).toEqual([false, fate === 'anonymise'])
    // Work whose job an admin discards gets another.
    await app.context.db.sql.deleteFrom('mh_jobs').execute()
    await app.context.jobs.runChores()

    const next = await restartAndFinish(app, dialect)
    const left = await commentsOf(next)
    expect([left.length, /grace/i.test(JSON.stringify(left))]).toEqual([fate === 'erase' ? 3 : 456, false])
  })

  test('keeps a place for a reply that arrives meanwhile, and spares what is written at the address later', async () => {
    const { app, grace, first } = await prolific(dialect)
    await leave(app, grace, 'erase')
    const reply = await addComment(app, { parentId: first.id })
    const later = await addComment(app, { name: 'Grace', email: grace.person.email })
    expect((await listJson(await restartAndFinish(app, dialect))).comments.slice(1)).toMatchObject([
      { id: first.id, status: 'removed', html: '' },
      { id: reply.id, parentId: first.id },
      { id: later.id, author: { name: 'Grace' } },
    ])
  })

  test('is finished before a direct call answers, and before an export begins', async () => {
    const { app, grace, ada, first } = await prolific(dialect)
    await leave(app, grace, 'erase')
    const file = join(temporaryFolder(), 'comments.csv')
    await exportFile(app.context, file)
    expect(readFileSync(file, 'utf8')).not.toMatch(/Grace|Quince/)

    await fill(app, first.threadId, 450, () => by(ada))
    await signIn(app, { role: 'admin' })
    await moothallOf(app.context).people.delete(ada.person, { comments: 'erase' })
    expect([await workLeft(app), await rowCount(app, 'mh_comments')]).toEqual([[], 2])
  })

  test('takes steps of a bounded number of rows and queries, through guest comments, votes and answered comments', async () => {
    const app = await startMoothall(dialect)
    const grace = await signIn(app, { name: 'Grace' })
    const { threadId } = await addComment(app)
    const asGuest = { author_email: grace.person.email }
    const answered = (index) => (index % 2 === 0 ? asGuest : { parent: index - 1, likes: 1, top_rank: -1 })
    const replies = (await fill(app, threadId, 1100, answered)).filter(({ depth }) => depth === 1)
    const votes = replies.map(({ id }) => ({ comment_id: id, flag: 'like', person_id: grace.person.id, created_at: 0 }))
    await app.context.db.sql.insertInto('mh_flags').values(votes).execute()
    await leave(app, grace, 'erase')

    const placeholders = async () => (await commentsOf(app)).filter(({ status }) => status === 'removed').length
    const executor = Object.getPrototypeOf(app.context.db.sql.getExecutor())
    const compiled = vi.spyOn(executor, 'compileQuery')
    const erased = [await placeholders()]
    for (let [key] = await workLeft(app), more = true; more; erased.push(await placeholders())) {
      compiled.mockClear()
      more = await app.context.longWork.step(key)
      expect(compiled.mock.calls.length).toSatisfy((queries) => queries > 10 && queries < 40)
    }
    compiled.mockRestore()
    expect(erased).toEqual([0, 200, 400, 550])
    expect([(await commentsOf(app)).filter(({ likes }) => likes !== 0), await problemsOf(app)]).toEqual([[], []])
  })
})

onEachDatabase('a person with many comments', (dialect) => {
  test('who changes their name twice ends the cached pages of all their threads after the second change', async () => {
    const app = await startMoothall(dialect)
    const { context } = app
    const grace = await signIn(app, { name: 'Grace' })
    const [model] = await fill(app, (await addComment(app)).threadId, 1, () => by(grace))
    const threads = Array.from({ length: 2100 }, (_, key) => ({
      site: 'blog',
      type: 'page',
      key: `/${key}`,
      created_at: 0,
    }))
    const ids = await context.db.sql.insertInto('mh_threads').values(threads).returning('id').execute()
    const { id: _, ...columns } = model
    const copies = ids.map(({ id }) => ({ ...columns, thread_id: id }))
    while (copies.length > 0) await context.db.sql.insertInto('mh_comments').values(copies.splice(0, 700)).execute()
    const rename = (name) => app.request('/api/v1/account', { method: 'PATCH', headers: grace.headers, json: { name } })
    const versions = async () =>
      (await context.db.sql.selectFrom('mh_threads').select('version').orderBy('id').execute()).map(
        (row) => row.version,
      )

    await rename('Hopper')
    const between = await versions()
    expect(between.filter((version) => version === 0)).toHaveLength(101)
    await rename('Amazing Grace')
    await context.jobs.drain()
    expect(await versions()).toEqual(between.map((version) => version + 1))
  })

  test('downloads them all, in order, as one JSON document', async () => {
    const { app, grace, first, asGuest } = await prolific(dialect)
    const own = (await commentsOf(app)).filter(({ author_name }) => author_name === 'Grace')
    const flags = own
      .slice(0, 101)
      .flatMap(({ id }) =>
        ['like', 'report'].map((flag) => ({ comment_id: id, flag, person_id: grace.person.id, created_at: 0 })),
      )
    await app.context.db.sql.insertInto('mh_flags').values(flags).execute()
    await grace.send('PATCH', `/comments/${first.id}`, { body: 'Two\nlines' })

    const { text, json } = await grace.get('/api/v1/account/data')
    expect(json.comments.map(({ url }) => url)).toEqual(own.map(({ id }) => `${app.url}/c/${id}`))
    expect([own[0].id, json.flags.length, json.earlierTexts]).toMatchObject([
      asGuest.id,
      202,
      [{ text: 'Quince on a page' }],
    ])
    expect(text).toBe(JSON.stringify(json, null, 2))
  })
})
