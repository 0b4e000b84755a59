import assert from 'node:assert/strict'
import { listen } from '../../dist/cli/listen.js'
import { findGroup, listDiscussions } from '../../dist/features/forum/index.js'
import { createApiKey, createPerson } from '../../dist/features/people/index.js'
import { createApp, nodeHandler } from '../../dist/http/index.js'
import { textOf } from '../load/clients.js'
import { ask, LOOPBACK, request } from '../load/connection.js'
import { expectStatus, timeInTurns } from '../load/load.js'
import { milliseconds, perSecond, whole } from '../report.js'
import { installMoothall } from '../servers/moothall.js'
import { startPostgres } from '../servers/postgres.js'
import { freePort } from '../servers/process.js'
import { addSubscribers } from '../servers/subscribers.js'

const SLUG = 'group-0'
const [FEW, PAGE, COMMENTS_EACH] = [100, 30, 3]

/** The headers of someone to whom every comment is new. */
async function signIn(context) {
  const person = await context.db.write((tx) => createPerson(context, tx, { name: 'Reader', createdAt: new Date(0) }))
  return { authorization: `Bearer ${(await createApiKey(context.db.sql, person.id, 'bench')).key}` }
}

/** Reads, and so checks, every discussion before the last page. */
async function cursorOfLastPage(context, count) {
  const group = await findGroup(context, SLUG)
  let cursor
  for (let left = count; left > PAGE; ) {
    const page = await listDiscussions(context, { locale: 'en' }, { group, cursor, limit: left - PAGE })
    for (const { title } of page.discussions) assert.equal(title, `Discussion ${--left}`)
    cursor = page.next
  }
  return cursor
}

async function forumOfSize(bench, count, database) {
  const { context, seeder, serve } = await installMoothall(bench, { database })
  await seeder.addDiscussions(count, COMMENTS_EACH, 1)
  // Imported comments are never unread.
  await context.db.sql.updateTable('mh_comments').set({ published_version: 1 }).execute()
  await seeder.finish()
  const [headers, cursor, { port }] = [await signIn(context), await cursorOfLastPage(context, count), await serve()]

  const read = (path, newest) => ({
    port,
    request: () => request(path, { headers }),
    check(answer) {
      const rows = textOf(expectStatus(answer, 200)).matchAll(/>Discussion (\d+)<\/a> <span class="new">/g)
      const expected = Array.from({ length: PAGE }, (_, index) => newest - index)
      assert.deepEqual(
        [...rows].map(([, number]) => Number(number)),
        expected,
      )
    },
  })
  return {
    "a group's first page": read(`/groups/${SLUG}`, count - 1),
    "a group's last page": read(`/groups/${SLUG}?cursor=${cursor}`, PAGE - 1),
    "the forum's front page": read('/groups', count - 1),
  }
}

async function comparePaging(bench, name, newDatabase) {
  const [many, rounds] = bench.quick ? [2000, 20] : [100_000, 200]
  const large = await forumOfSize(bench, many, await newDatabase())
  const small = await forumOfSize(bench, FEW, await newDatabase())
  for (const work of Object.keys(large)) {
    const [ours, theirs] = await timeInTurns([large[work], small[work]], rounds)
    const figures = { ours, theirs, peer: `with ${FEW}`, unit: milliseconds, atMost: 1.5 }
    bench.report.compare(`${name}: ${work}, signed in, with ${whole(many)} discussions`, figures)
  }
}

/** The server is in this process, so that the outbox can run during each post and be emptied before the next. */
async function comparePosting(bench) {
  const [many, rounds] = bench.quick ? [500, 10] : [10_000, 100]
  const recipients = []
  const port = await freePort()
  const { context } = await installMoothall(bench, { port, mail: { send: ({ to }) => recipients.push(to) } })
  const server = await listen(nodeHandler(createApp(context), context.url), LOOPBACK, port)
  bench.defer(() => server.close().closeAllConnections())
  await context.db.write(async (tx) => {
    await addSubscribers(context, tx, 'large', many)
    await addSubscribers(context, tx, 'small', 1)
  })
  const headers = await signIn(context)
  const post = (group, title) =>
    ask(port, request('/api/v1/discussions', { headers, json: { group, title, body: title } }))

  const times = { large: [], small: [] }
  for (let round = -rounds / 5; round < rounds; round++) {
    for (const group of round % 2 ? ['large', 'small'] : ['small', 'large']) {
      context.jobs.start()
      const start = performance.now()
      expectStatus(await post(group, `Round ${round}`), 201)
      if (round >= 0) times[group].push(performance.now() - start)
      await context.jobs.stop()
      await context.db.sql.deleteFrom('mh_jobs').execute()
    }
  }
  const figures = { ours: times.large, theirs: times.small, peer: 'with one', unit: milliseconds, atMost: 1.5 }
  bench.report.compare(`Starting a discussion in a group with ${whole(many)} subscribers`, figures)

  recipients.length = 0
  const start = performance.now()
  await post('large', 'For everyone')
  await context.jobs.drain()
  assert.deepEqual([recipients.length, new Set(recipients).size], [many, many])
  bench.report.add({
    work: 'Its mail, composed but not sent',
    ours: perSecond(many / ((performance.now() - start) / 1000)),
  })
}

export async function run(bench) {
  await comparePaging(bench, 'SQLite', () => undefined)
  await comparePosting(bench)
  const servers = [await startPostgres(bench), await startPostgres(bench)]
  if (!servers[0]) return console.error('PostgreSQL is not installed, so its figures are left out.')
  await comparePaging(bench, `PostgreSQL ${servers[0].version}`, () => servers.pop().url)
}
