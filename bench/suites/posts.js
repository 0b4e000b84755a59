import { writers } from '../load/clients.js'
import { CONNECTIONS, loadInTurns } from '../load/load.js'
import { perSecond, rates } from '../report.js'
import { seededMoothall } from '../servers/moothall.js'
import { seededWaline, walineWriters } from '../servers/waline.js'

const ownPage = (client) => client

export async function run(bench) {
  const moothall = await seededMoothall(bench)
  const waline = await seededWaline(bench)
  const contenders = [
    await writers((await moothall.serve()).port, ownPage),
    walineWriters((await waline.serve()).port, ownPage),
  ]
  const [ours, theirs] = (await loadInTurns(contenders, bench.turns({ rounds: 7, seconds: 2, warmUps: 6 }))).map(rates)
  await moothall.checkStored(contenders[0].posted)
  waline.checkStored(contenders[1].posted)
  bench.report.compare(`Posts, ${CONNECTIONS} writers`, { ours, theirs, peer: 'Waline', unit: perSecond, atLeast: 30 })
}
