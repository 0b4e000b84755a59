import { expect, test } from 'vitest'
import { eraseComment, eraseThread } from '../../src/features/comments/index.ts'
import { moothallOf } from '../../src/host/moothall.ts'
import { startForum } from '../features/forum/setup.ts'
import { addComment, listJson, PAGE, problemsOf, rowCount, setStatus } from '../support/comments.ts'
import { onEachDatabase } from '../support/databases.ts'
import { signIn } from '../support/people.ts'
import { startMoothall } from '../support/server.ts'
import { fill, restartAndFinish, takeStep, textsAt, workLeft } from './setup.ts'

const OTHER = { url: `${PAGE}/other` }
/** One top-level comment has all the rest below it, at several depths. */
const oneTree = (index) => ({ parent: index > 0 ? index >> 3 : undefined })

onEachDatabase('a long thread', (dialect) => {
  test('that is erased is gone for readers at once, and its page takes new comments meanwhile', async () => {
    const app = await startMoothall(dialect)
    const { headers } = await signIn(app, { role: 'admin' })
    const { threadId } = await addComment(app)
    const [root] = await fill(app, threadId, 700, oneTree)
    const paths = [`/api/v1/comments?url=${PAGE}`, '/feeds/latest.atom', '/search?q=filling']
    expect(await textsAt(app, paths)).toContain('Filling')

    await app.context.db.write((tx) => eraseThread(app.context, tx, threadId))
    expect(await rowCount(app, 'mh_comments')).toBe(501)
    const staff = ['/api/v1/admin/comments?status=published', '/api/v1/admin/threads']
    expect(await textsAt(app, paths)).not.toContain('Filling')
    expect(await textsAt(app, staff, headers)).not.toMatch(/Filling|tides/)
    expect((await app.request(`/api/v1/comments/${root.id}`)).status).toBe(404)
    expect((await app.request(`/api/v1/counts?url=${PAGE}`)).json.counts).toEqual([0])

    const fresh = await addComment(app)
    await app.context.db.write((tx) => eraseThread(app.context, tx, threadId))
    await takeStep(app)
    expect(await rowCount(app, 'mh_comments')).toBe(302)
    const next = await restartAndFinish(app, dialect)
    expect([(await listJson(next)).comments, await rowCount(next, 'mh_comments')]).toMatchObject([
      [{ id: fresh.id }],
      1,
    ])
  })

  test('that is merged leads to the other at once, takes replies and decisions meanwhile, and refuses a second merge', async () => {
    const app = await startMoothall(dialect)
    const { headers } = await signIn(app, { role: 'admin' })
    const [pinned, into] = [await addComment(app), await addComment(app, { target: OTHER })]
    const third = await addComment(app, { target: { url: `${PAGE}/third` } })
    const old = await fill(app, pinned.threadId, 1100, (index) => ({ origin_key: `old:${index}` }))
    await fill(app, into.threadId, 1, () => ({ origin_key: 'old:7' }))
    await moothallOf(app.context).threads.update({ url: PAGE }, { pinnedCommentId: pinned.id })
    const merge = (from, to) =>
      app.request(`/api/v1/admin/threads/${from.threadId}/merge`, { headers, json: { into: to.threadId } })

    expect((await merge(pinned, into)).status).toBe(200)
    expect((await listJson(app)).thread.count).toBe(502)
    const refused = [await merge(pinned, into), await merge(into, third), await merge(third, pinned)]
    expect(refused.map(({ status, json }) => `${status} ${json.code}`)).toEqual(Array(3).fill('409 merge_unfinished'))
    const reply = await addComment(app, { parentId: pinned.id })
    const unmoved = await app.context.db.sql
      .selectFrom('mh_comments')
      .select('id')
      .where('thread_id', '=', pinned.threadId)
      .execute()
    await setStatus(app, unmoved[0], 'spam')

    const next = await restartAndFinish(app, dialect)
    const { thread, comments } = await listJson(next, OTHER)
    expect([thread.count, await rowCount(next, 'mh_threads')]).toEqual([old.length + 3, 2])
    expect(comments.slice(0, 2)).toMatchObject([{ id: pinned.id, pinned: true }, { id: reply.id }])
  })

  test('is merged and erased whole before a direct call answers', async () => {
    const app = await startMoothall(dialect)
    const { threads } = moothallOf(app.context)
    await fill(app, (await addComment(app)).threadId, 600, oneTree)
    await threads.merge({ url: PAGE }, OTHER)
    expect([(await listJson(app, OTHER)).thread.count, await workLeft(app), await problemsOf(app)]).toEqual([
      601,
      [],
      [],
    ])
    await threads.erase(OTHER)
    expect([await rowCount(app, 'mh_comments'), await workLeft(app)]).toEqual([0, []])
  })

  test("loses an erased comment's votes and history, and its replies keep their parent", async () => {
    const app = await startMoothall(dialect)
    const { headers, viewer } = await signIn(app)
    const root = await addComment(app, { viewer })
    await addComment(app, { parentId: root.id })
    await app.request(`/api/v1/comments/${root.id}/flags/like`, { method: 'PUT', headers })
    await app.request(`/api/v1/comments/${root.id}`, { method: 'PATCH', headers, json: { body: 'Changed' } })
    const counts = async () => [await rowCount(app, 'mh_flags'), await rowCount(app, 'mh_revisions')]
    expect(await counts()).toEqual([1, 1])
    await app.context.db.write((tx) => eraseComment(app.context, tx, { id: root.threadId }, root.id))
    expect([await counts(), await problemsOf(app)]).toEqual([[0, 0], []])
  })
})

onEachDatabase('a large part of the forum', (dialect) => {
  async function largeForum() {
    const app = await startForum(dialect)
    const [admin, bo] = [await app.person('Ada', { role: 'admin' }), await app.person('Bo')]
    const [short, long] = [await admin.start('Quinces'), await admin.start('Medlars')]
    await bo.reply(short, 'Quinces, @ada')
    await fill(app, long.threadId, 1100, (index) => ({ author_name: `Writer ${index % 300}` }))
    return { app, admin, bo, short, long }
  }
  const LISTS = ['/groups', '/feeds/latest.atom', '/sitemap.xml', '/search?q=filling']
  const STAFF = ['/notifications', '/admin/discussions', '/admin/groups', '/api/v1/admin/comments?status=published']

  test('a group that is erased is gone at once, also for admins, and its slug is free', async () => {
    const { app, admin, long } = await largeForum()
    await fill(app, (await admin.start('Medlars again')).threadId, 300)
    expect((await admin.send('DELETE', '/admin/groups/orchard', { confirm: 'orchard' })).status).toBe(204)
    expect(await workLeft(app)).toContainEqual(expect.objectContaining({ kind: 'group.erase' }))
    expect(await textsAt(app, [...LISTS, ...STAFF], admin.headers)).not.toMatch(
      /[Oo]rchard|[Qq]uinces|[Mm]edlars|Filling/,
    )
    expect((await admin.get(`/api/v1/discussions/${long.id}`)).status).toBe(404)
    expect([await app.host.discussions(), (await app.host.groups()).length]).toEqual([[], 1])
    expect((await admin.send('DELETE', '/admin/groups/orchard', { confirm: 'orchard' })).status).toBe(404)

    await app.host.createGroup({ name: 'Orchard' })
    await admin.start('Pears')
    const next = await restartAndFinish(app, dialect)
    expect([await rowCount(next, 'mh_comments'), await rowCount(next, 'mh_groups')]).toEqual([1, 2])
  })

  test('a group is erased whole before a direct call answers', async () => {
    const { app } = await largeForum()
    await app.host.deleteGroup('orchard')
    expect([await rowCount(app, 'mh_comments'), await workLeft(app)]).toEqual([0, []])
  })

  test('a discussion that is erased leaves its lists and its count at once', async () => {
    const { app, admin, long } = await largeForum()
    expect((await admin.send('DELETE', `/discussions/${long.id}`)).status).toBe(204)
    expect(await textsAt(app, [...LISTS, ...STAFF], admin.headers)).not.toMatch(/[Mm]edlars|Filling/)
    expect(await app.host.groups({ group: 'orchard' })).toMatchObject([{ discussionCount: 1 }])
    expect(await rowCount(await restartAndFinish(app, dialect), 'mh_comments')).toBe(2)
  })

  test("a long discussion's figures are worked out in steps, which also count what is posted between them", async () => {
    const { app, admin, bo, long } = await largeForum()
    const cy = await app.person('Cy')
    await setStatus(app, await bo.reply(long), 'removed')
    expect(await workLeft(app)).toMatchObject([{ kind: 'discussion.recount' }])
    await cy.reply(long)
    await app.context.jobs.drain()
    expect((await admin.list())[0]).toMatchObject({ participantCount: 302, latest: { author: { name: 'Cy' } } })
  })
})
