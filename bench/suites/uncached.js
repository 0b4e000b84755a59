import { checkComments, checkHtml, pageRequest, reader } from '../load/clients.js'
import { loadInTurns } from '../load/load.js'
import { perSecond, rateAndTail, rates } from '../report.js'
import { seededMoothall } from '../servers/moothall.js'
import { checkWalinePage, seededWaline, walineRequest } from '../servers/waline.js'

export async function run(bench) {
  const { serve, pages } = await seededMoothall(bench)
  const { port } = await serve({ cacheMegabytes: 0 })
  const waline = await (await seededWaline(bench)).serve()
  const [json, html, peer] = await loadInTurns(
    [
      await reader(port, pageRequest(0), (answer) => checkComments(answer, pages[0])),
      await reader(port, pageRequest(0, { path: '/widget/thread' }), (answer) => checkHtml(answer, pages[0])),
      // With more, its queue outlasts its own keep-alive limit, and it resets connections. Four keep it as busy.
      { ...(await reader(waline.port, walineRequest(0), checkWalinePage)), width: 4 },
    ],
    bench.turns({ rounds: 5, seconds: 2, warmUps: 2 }),
  )
  const comparison = { ours: rates(json), theirs: rates(peer), peer: 'Waline', unit: perSecond, atLeast: 200 }
  bench.report.compare('The same page as JSON, cache off', comparison)
  bench.report.add({ work: "The same page as the widget's HTML, cache off", ours: rateAndTail(html) })
}
