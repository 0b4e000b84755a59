import assert from 'node:assert/strict'
import { createPerson, startSession } from '../../dist/features/people/index.js'
import { GZIP, pageRequest, postRequests, textOf } from '../load/clients.js'
import { ask, request } from '../load/connection.js'
import { expectStatus, loadInTurns } from '../load/load.js'
import { seededRandom } from '../measure.js'
import { perSecond, rates } from '../report.js'
import { installMoothall } from '../servers/moothall.js'
import { ORIGIN, PAGE_SIZE, SITE } from '../workload.js'

const READERS = 600
/** One reader in twenty has replied on the page, and one in three has voted there, up to five times. */
const [WRITER_EVERY, VOTER_EVERY, MOST_VOTES] = [20, 3, 5]
const WIDGET_PAGE_SIZE = 50

/** Gives the headers of each, with the token that the widget holds. */
async function signInReaders({ context }) {
  return context.db.write(async (tx) => {
    const readers = []
    for (let n = 0; n < READERS; n++) {
      const { id } = await createPerson(context, tx, { name: `Member ${n}` })
      readers.push({ origin: ORIGIN, authorization: `Bearer ${await startSession(tx, id, { site: SITE })}` })
    }
    return readers
  })
}

async function takePart(port, post, readers, comments) {
  const random = seededRandom()
  const upTo = (count) => Math.floor(random() * count)
  const shallow = comments.filter(({ parentId }) => !parentId)
  for (const [n, headers] of readers.entries()) {
    if (n % WRITER_EVERY === 0)
      expectStatus(await ask(port, post({ headers, parentId: shallow[upTo(shallow.length)].id })), 201)
    for (let votes = n % VOTER_EVERY === 0 ? 1 + upTo(MOST_VOTES) : 0; votes > 0; votes--) {
      const vote = request(`/c/${comments[upTo(comments.length)].id}/vote`, {
        headers: { ...headers, accept: 'application/json' },
        json: { raise: 'like' },
      })
      expectStatus(await ask(port, vote), 200)
    }
  }
}

/** Takes the readers in turn, so that none asks again before hundreds of others have. */
async function viewers(port, limit, readers, check) {
  const requests = readers.map((headers) =>
    pageRequest(0, { path: '/widget/thread', limit, headers: { ...headers, ...GZIP } }),
  )
  for (const [n, bytes] of requests.slice(0, 30).entries()) check(textOf(expectStatus(await ask(port, bytes), 200)), n)
  let sent = 0
  const step = async (connection) => expectStatus(await connection.send(requests[sent++ % requests.length], false), 200)
  return { port, step }
}

export async function run(bench) {
  const moothall = await installMoothall(bench)
  const [comments] = await moothall.seeder.addPages(1, PAGE_SIZE)
  await moothall.seeder.finish()
  const readers = await signInReaders(moothall)
  const { port } = await moothall.serve()
  const post = await postRequests(port, 0)
  await takePart(port, post, readers, comments)

  const posts = []
  const writer = setInterval(() => posts.push(ask(port, post())), 1000)
  bench.defer(() => clearInterval(writer))
  for (const limit of [WIDGET_PAGE_SIZE, PAGE_SIZE]) {
    const [signedIn, anonymous] = await loadInTurns(
      [
        await viewers(port, limit, readers, (text, n) => assert.ok(text.includes(`Signed in as Member ${n} `))),
        await viewers(port, limit, [{}], (text) => assert.ok(!text.includes('Signed in as'))),
      ],
      bench.turns({ rounds: 5, seconds: 2, warmUps: 2 }),
    )
    const comparison = {
      ours: rates(signedIn),
      theirs: rates(anonymous),
      peer: 'anonymous',
      unit: perSecond,
      atLeast: 0.25,
    }
    bench.report.compare(`Signed-in views of ${limit} comments in the widget, with a post each second`, comparison)
  }
  clearInterval(writer)
  for (const answer of await Promise.all(posts)) expectStatus(answer, 201)
}
