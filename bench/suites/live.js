import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { listen } from '../../dist/cli/listen.js'
import { createApp, nodeHandler } from '../../dist/http/index.js'
import { Connection } from '../../dist/platform/db/sqlite/connection.js'
import { ask, LOOPBACK, request } from '../load/connection.js'
import { joinLive, postAs, signInMany, until } from '../load/live-readers.js'
import { expectStatus } from '../load/load.js'
import { percentile, seededRandom } from '../measure.js'
import { mebibytes, milliseconds, whole } from '../report.js'
import { installMoothall, seededMoothall } from '../servers/moothall.js'
import { freePort } from '../servers/process.js'
import { freshComment, pageUrl } from '../workload.js'

const ARRIVALS = 25
const PRESSES_A_SECOND = 5
const TOLD_WITHIN_MS = 2000
const CORE_SHARE = 0.5

/** Readers arrive between comments and votes, so that they hold many different versions. */
async function busyPage(bench) {
  const [count, seconds] = bench.quick ? [500, 3] : [5000, 30]
  const moothall = await seededMoothall(bench)
  const people = await signInMany(moothall.context, count / 2)
  const { port, memory, probe } = await moothall.serve({}, { probed: true })
  const target = { url: pageUrl(0) }
  const [writer, voter] = people
  const post = () => postAs(port, target, writer.headers, freshComment().body)
  async function vote(id) {
    const form = request(`/c/${id}/vote`, { headers: voter.headers, json: { raise: 'like' } })
    expectStatus(await ask(port, form), 200)
  }

  await vote(await post())
  const before = memory()
  const arriving = people.flatMap(({ headers }) => [headers, {}])
  const readers = []
  while (arriving.length > 0) {
    readers.push(...(await joinLive(bench, port, target, arriving.splice(0, count / ARRIVALS))))
    await vote(await post())
  }
  const added = memory() - before

  const random = seededRandom()
  const sentAt = new Map()
  async function oneSecond() {
    const start = performance.now()
    const id = await post()
    sentAt.set(id, start)
    await sleep(500)
    await vote(id)
    // A press fetches the comment, and so takes it off the button: only those who have been told of it press.
    const told = readers.filter((reader) => reader.toldAt.has(id))
    await Promise.all(Array.from({ length: PRESSES_A_SECOND }, () => told[Math.floor(random() * told.length)]?.press()))
  }
  const [first, start] = [await probe(), performance.now()]
  await Promise.all(Array.from({ length: seconds }, (_, second) => sleep(second * 1000).then(oneSecond)))
  await until(() => readers.every(({ toldAt }) => [...sentAt.keys()].every((id) => toldAt.has(id))))
  await sleep(Math.max(0, start + seconds * 1000 - performance.now()))
  const share = ((await probe()).cpuTime - first.cpuTime) / (performance.now() - start)

  const delays = readers.flatMap(({ toldAt }) => [...sentAt].map(([id, time]) => (toldAt.get(id) ?? Infinity) - time))
  const [half, last] = [percentile(delays, 0.5), percentile(delays, 1)]
  bench.report.add({
    work: `${whole(count)} live readers, half signed in, with a comment and a vote each second`,
    ours: `half told in ${milliseconds(half)}, the last in ${milliseconds(last)}; ${whole(share * 100)}% of a core`,
    beside: `${mebibytes(added)} more memory; ${PRESSES_A_SECOND} readers a second fetch what waits`,
    goal: 'all within 2 s, on under half a core',
    met: last <= TOLD_WITHIN_MS && share < CORE_SHARE,
  })
}

async function countQueries(work) {
  const { execute } = Connection.prototype
  let queries = 0
  Connection.prototype.execute = function (...args) {
    queries++
    return execute.apply(this, args)
  }
  await work().finally(() => Object.assign(Connection.prototype, { execute }))
  return queries
}

/** This server runs in the benchmark's own process, where its queries can be counted. */
async function publicDiscussion(bench) {
  const count = bench.quick ? 200 : 2000
  const port = await freePort()
  const { context, seeder } = await installMoothall(bench, { port })
  await seeder.addDiscussions(1, 20, 1)
  await seeder.finish()
  const [{ headers }] = await signInMany(context, 1)
  const server = await listen(nodeHandler(createApp(context), context.url), LOOPBACK, port)
  bench.defer(() => server.close().closeAllConnections())

  const target = { type: 'forum.discussion', key: 1 }
  const readers = await joinLive(bench, port, target, [{}])
  async function postAndTell() {
    const id = await postAs(port, target, headers, freshComment().body)
    assert.ok(await until(() => readers.every(({ toldAt }) => toldAt.has(id))), 'Some readers were not told')
  }
  // A writer's first post in a discussion also subscribes them.
  await postAndTell()
  const forOne = await countQueries(postAndTell)
  readers.push(...(await joinLive(bench, port, target, Array(count - 1).fill({}))))
  const forAll = await countQueries(postAndTell)
  bench.report.add({
    work: `One post in a public discussion with ${whole(count)} live readers`,
    ours: `${whole(forAll)} queries`,
    beside: `${whole(forOne)} with one reader`,
    goal: 'no more than with one',
    met: forAll <= forOne,
  })
}

export async function run(bench) {
  for (const measure of [busyPage, publicDiscussion]) {
    const part = bench.part()
    await measure(part).finally(() => part.clear())
  }
}
