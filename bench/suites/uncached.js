import assert from 'node:assert/strict'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { checkComments, checkHtml, GZIP, pageRequest, reader, textOf } from '../load/clients.js'
import { loadInTurns } from '../load/load.js'
import { perSecond, rates } from '../report.js'
import { seededMoothall } from '../servers/moothall.js'
import { checkWalinePage, seededWaline, walineRequest } from '../servers/waline.js'

const OVERRIDE = `{% layout 'moothall/comments/comment' %}
{% block meta %}{{ block.super }} <small class="number">#{{ comment.id }}</small>{% endblock %}`

function overridingFolder(bench) {
  const folder = bench.folder()
  mkdirSync(join(folder, 'comments'))
  writeFileSync(join(folder, 'comments/comment.liquid'), OVERRIDE)
  return folder
}

export async function run(bench) {
  const { serve, pages } = await seededMoothall(bench)
  const turns = bench.turns({ rounds: 5, seconds: 1.5, warmUps: 2 })
  const { port } = await serve({ cacheMegabytes: 0 })
  const overriding = await serve({ cacheMegabytes: 0, templates: overridingFolder(bench) })
  const jsonReader = (headers) => reader(port, pageRequest(0, { headers }), (answer) => checkComments(answer, pages[0]))
  const htmlReader = (at, headers) =>
    reader(at, pageRequest(0, { path: '/widget/thread', headers }), (answer) => checkHtml(answer, pages[0]))

  const waline = await (await seededWaline(bench)).serve()
  const [json, peer] = await loadInTurns(
    [
      await jsonReader(),
      // With more, its queue outlasts its own keep-alive limit, and it resets connections. Four keep it as busy.
      { ...(await reader(waline.port, walineRequest(0), checkWalinePage)), width: 4 },
    ],
    bench.turns({ rounds: 5, seconds: 2, warmUps: 2 }),
  )
  const comparison = { ours: rates(json), theirs: rates(peer), peer: 'Waline', unit: perSecond, atLeast: 200 }
  bench.report.compare('The same page as JSON, cache off', comparison)

  // A browser always takes gzip.
  const overridden = await htmlReader(overriding.port, GZIP)
  assert.equal(textOf(overridden.first).match(/<small class="number">/g).length, pages[0].length)
  const [zippedJson, ...html] = await loadInTurns(
    [await jsonReader(GZIP), await htmlReader(port, GZIP), overridden],
    turns,
  )
  for (const work of [
    "The same page as the widget's HTML, cache off",
    "The same, with a host's own template for a comment",
  ]) {
    const beside = { theirs: rates(zippedJson), peer: 'as JSON, both with gzip' }
    bench.report.compare(work, { ours: rates(html.shift()), ...beside, unit: perSecond, atLeast: 0.5 })
  }
}
