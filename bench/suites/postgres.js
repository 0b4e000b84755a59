import { checkComments, mixedTraffic, pageRequest, reader, writers } from '../load/clients.js'
import { CONNECTIONS, loadInTurns } from '../load/load.js'
import { perSecond, rates } from '../report.js'
import { seededMoothall } from '../servers/moothall.js'
import { startPostgres } from '../servers/postgres.js'

const [READ_PAGE, BUSY_PAGE, FIRST_WRITTEN_PAGE] = [0, 1, 2]

async function workOn({ serve, pages, checkStored }) {
  const [{ port }, uncached] = [await serve(), await serve({ cacheMegabytes: 0 })]
  const readAt = (at) => reader(at, pageRequest(READ_PAGE), (answer) => checkComments(answer, pages[READ_PAGE]))
  const posts = await writers(port, (client) => FIRST_WRITTEN_PAGE + client)
  const traffic = await mixedTraffic(port, BUSY_PAGE)
  return {
    contenders: {
      'a cached page as JSON': await readAt(port),
      'the same page, cache off': await readAt(uncached.port),
      [`posts, ${CONNECTIONS} writers`]: posts,
      '95% reads and 5% posts on one thread': traffic,
    },
    check: () => checkStored(posts.posted + traffic.posts.posted),
  }
}

export async function run(bench) {
  const server = await startPostgres(bench)
  if (!server) return console.error('PostgreSQL is not installed, so its figures are left out.')
  const postgres = await workOn(await seededMoothall(bench, { database: server.url }))
  const sqlite = await workOn(await seededMoothall(bench))
  for (const [work, contender] of Object.entries(postgres.contenders)) {
    const rounds = await loadInTurns([contender, sqlite.contenders[work]], bench.turns({ rounds: 3, seconds: 1.5 }))
    const [ours, theirs] = rounds.map(rates)
    const goal = work.startsWith('posts') && { atLeast: 0.5 }
    const comparison = { ours, theirs, peer: 'on SQLite', unit: perSecond, ...goal }
    bench.report.compare(`PostgreSQL ${server.version}: ${work}`, comparison)
  }
  await postgres.check()
  await sqlite.check()
}
