import { GZIP, pageRequest, postRequests } from '../load/clients.js'
import { request } from '../load/connection.js'
import { CONNECTIONS, expectStatus, loadInTurns } from '../load/load.js'
import { mebibytes, whole } from '../report.js'
import { installMoothall, usualPages } from '../servers/moothall.js'
import { signIn } from '../servers/people.js'
import { PAGE_SIZE } from '../workload.js'

const GOAL_BYTES = 200e6
const ROUND_SECONDS = 2
const DISCUSSIONS = 50

/** Of every 100 requests, on all the pages in turn. */
const SHARES = { visitor: 60, member: 15, json: 10, forum: 7, search: 1, vote: 4, post: 3 }
const MIX = Object.entries(SHARES).flatMap(([kind, share]) => Array(share).fill(kind))

export async function run(bench) {
  const { context, seeder, serve, checkStored } = await installMoothall(bench)
  const pages = await seeder.addPages(usualPages(bench), PAGE_SIZE)
  await seeder.addDiscussions(DISCUSSIONS, 20, 5)
  await seeder.finish()
  const people = await Promise.all(Array.from({ length: CONNECTIONS }, (_, n) => signIn(context, `Member ${n}`)))
  const server = await serve()
  const posts = await Promise.all(pages.map((_, page) => postRequests(server.port, page)))
  const widget = (page, headers) => pageRequest(page, { path: '/widget/thread', headers: { ...GZIP, ...headers } })

  const requests = {
    visitor: (page) => widget(page),
    member: (page, person) => widget(page, person),
    json: (page) => pageRequest(page, { headers: GZIP }),
    forum: (page) => request(page % 2 ? '/groups' : `/groups/group-${page % 5}`, { headers: GZIP }),
    search: () => request('/search?q=the', { headers: GZIP }),
    vote: (page, person) =>
      request(`/api/v1/comments/${pages[page][0].id}/flags/like`, { method: 'PUT', headers: person, json: {} }),
    post: (page) => posts[page](),
  }
  let [sent, posted, most] = [0, 0, 0]
  async function step(connection, client) {
    // 37 and 101 share no factor with the lengths, so each kind of request meets each page.
    const [kind, page] = [MIX[(sent * 37) % MIX.length], (sent++ % 101) % pages.length]
    const answer = await connection.send(requests[kind](page, people[client]))
    if (answer.status !== 201) expectStatus(answer, 200)
    if (kind === 'post') posted++
  }

  const seconds = bench.quick ? 6 : 180
  for (const start = Date.now(); Date.now() - start < seconds * 1000; ) {
    await loadInTurns([{ port: server.port, step }], { rounds: 1, seconds: ROUND_SECONDS, warmUps: 0 })
    most = Math.max(most, server.memory())
  }
  const ours = `${mebibytes(server.memory())}; ${mebibytes(most)} at most`
  const met = server.memory() <= GOAL_BYTES
  bench.report.add({
    work: `Memory after ${seconds} s of mixed load`,
    ours,
    beside: `${whole(sent)} requests`,
    goal: '≤ 200 MB',
    met,
  })
  await checkStored(posted)
}
