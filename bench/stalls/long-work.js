import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { sql } from 'kysely'
import { checkInstance } from '../../dist/app/index.js'
import { countAll } from '../../dist/features/comments/index.js'
import { createPerson, startSession } from '../../dist/features/people/index.js'
import { signIn } from '../servers/people.js'

const OVERLAPS = 20
const sizeOf = (bench) => (bench.quick ? 2000 : 50_000)

async function send({ port }, headers, method, path, body) {
  const init = { method, headers: { ...headers, 'content-type': 'application/json' }, body: JSON.stringify(body) }
  const response = await fetch(`http://127.0.0.1:${port}/api/v1${path}`, init)
  const text = await response.text()
  assert.ok(response.ok, `${method} ${path} answered ${response.status}: ${text.slice(0, 200)}`)
  return text
}

/** Waits for the server's outbox to end the work, and checks what it has left. */
async function finished({ context }, comments) {
  while (await context.db.sql.selectFrom('mh_long_work').select('kind').executeTakeFirst()) await sleep(50)
  assert.equal((await countAll(context)).comments, comments)
  assert.deepEqual(await checkInstance(context), [])
}

/** Makes a member the writer of every comment, and gives the headers of their requests. */
async function writerOfAll({ context }) {
  const { db } = context
  const { id } = await db.write((tx) => createPerson(context, tx, { name: 'Grace' }))
  await db.sql.updateTable('mh_comments').set({ author_id: id, author_name: 'Grace' }).execute()
  return { authorization: `Bearer ${await startSession(db.sql, id)}` }
}

/** `act` is a request of someone who has written 50,000 comments, ten on each page. */
const asWriter = (work, act) => ({
  work,
  async prepare(bench, moothall) {
    const size = sizeOf(bench)
    await moothall.seeder.addPages(size / 10, 10)
    const headers = await writerOfAll(moothall)
    await moothall.seeder.finish()
    return (server) => act((...request) => send(server, headers, ...request), moothall, size)
  },
})

/** `act` is a request of an admin, about what `seed` gives. */
const asAdmin = (work, seed, act) => ({
  work,
  async prepare(bench, moothall) {
    const size = sizeOf(bench)
    const seeded = await seed(moothall, size)
    const headers = await signIn(moothall.context, 'Ada', 'admin')
    await moothall.seeder.finish()
    return (server) => act((...request) => send(server, headers, ...request), moothall, size, seeded, server)
  },
})

const oneDiscussion = ({ seeder }, size) => seeder.addDiscussions(1, size, 1)
const firstIds = (count) => Array.from({ length: count }, (_, index) => index + 1)

/** Hangs every comment of the only page below its first one. */
async function oneSubtree({ seeder, context }, size) {
  const [[root]] = await seeder.addPages(1, size)
  const comments = context.db.sql.updateTable('mh_comments')
  const below = { parent_id: root.id, root_id: root.id, depth: 1, reply_count: 0 }
  const path = sql`${root.path} || substr(path, length(path) - ${sql.lit(root.path.length - 1)})`
  await comments
    .set({ ...below, path })
    .where('id', '!=', root.id)
    .execute()
  await comments
    .set({ reply_count: size - 1 })
    .where('id', '=', root.id)
    .execute()
  return root
}

export const cases = [
  asWriter('Erasing an account with 50,000 comments', async (request, moothall) => {
    await request('DELETE', '/account?comments=erase')
    await finished(moothall, 0)
  }),
  asWriter('Anonymising an account with 50,000 comments', async (request, moothall, size) => {
    await request('DELETE', '/account?comments=anonymise')
    await finished(moothall, size)
    const named = moothall.context.db.sql.selectFrom('mh_comments').select('id').where('author_name', '!=', '')
    assert.equal(await named.limit(1).executeTakeFirst(), undefined)
  }),
  asWriter('Downloading the data of an account with 50,000 comments', async (request, _moothall, size) => {
    assert.equal(JSON.parse(await request('GET', '/account/data')).comments.length, size)
  }),
  asWriter('Renaming an account with 50,000 comments', async (request, moothall, size) => {
    await request('PATCH', '/account', { name: 'Hopper' })
    await finished(moothall, size)
  }),
  asAdmin(
    'Erasing a group with 50,000 comments',
    ({ seeder }, size) => seeder.addDiscussions(size / 50, 50, 1),
    async (request, moothall) => {
      await request('DELETE', '/admin/groups/group-0', { confirm: 'group-0' })
      await finished(moothall, 0)
    },
  ),
  asAdmin('Erasing a discussion of 50,000 comments', oneDiscussion, async (request, moothall) => {
    await request('DELETE', '/discussions/1')
    await finished(moothall, 0)
  }),
  asAdmin(
    'Merging a thread of 50,000 comments',
    async ({ seeder }, size) => [...(await seeder.addPages(1, size)), ...(await seeder.addPages(1, 10))],
    async (request, moothall, size, [[from], [into]]) => {
      await request('POST', `/admin/threads/${from.threadId}/merge`, { into: into.threadId })
      await finished(moothall, size + 10)
      assert.equal((await countAll(moothall.context)).threads, 1)
    },
  ),
  asAdmin('Erasing a comment with 50,000 replies', oneSubtree, async (request, moothall, size, root) => {
    await request('POST', '/admin/comments', { action: 'erase', ids: [root.id] })
    await finished(moothall, size)
  }),
  asAdmin('Removing 100 comments of a discussion of 50,000', oneDiscussion, async (request, moothall, size) => {
    assert.equal(
      JSON.parse(await request('POST', '/admin/comments', { action: 'remove', ids: firstIds(100) })).count,
      100,
    )
    await finished(moothall, size)
  }),
  asAdmin(
    `Changing a name during a bulk moderation of 100 threads, ${OVERLAPS} times`,
    async (moothall) => ({ pages: await moothall.seeder.addPages(100, 10), writer: await writerOfAll(moothall) }),
    async (request, moothall, _size, { pages, writer }, server) => {
      const ids = pages.map(([{ id }]) => id)
      for (let round = 0; round < OVERLAPS; round++) {
        await Promise.all([
          request('POST', '/admin/comments', { action: round % 2 ? 'restore' : 'remove', ids }),
          sleep(round).then(() => send(server, writer, 'PATCH', '/account', { name: `Grace ${round}` })),
        ])
      }
      await finished(moothall, 1000)
      // The server would try a deadlocked transaction again, and answer as if nothing had happened.
      const { db } = moothall.context
      if (db.dialect !== 'postgres') return
      const { rows } = await sql`select deadlocks from pg_stat_database where datname = current_database()`.execute(
        db.sql,
      )
      assert.deepEqual(rows, [{ deadlocks: 0 }])
    },
  ),
]
