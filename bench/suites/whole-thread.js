// A host's calls and tags that render a whole thread. They run in the host's process, so they are measured in this one.
import assert from 'node:assert/strict'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { monitorEventLoopDelay } from 'node:perf_hooks'
import { setTimeout as sleep } from 'node:timers/promises'
import { renderCalls, visitorOf } from '../../dist/features/comments/calls/index.js'
import { findThread, postComment } from '../../dist/features/comments/index.js'
import { median } from '../measure.js'
import { milliseconds, whole } from '../report.js'
import { installMoothall } from '../servers/moothall.js'
import { freshComment, ORIGIN, pageUrl } from '../workload.js'

const DEEPEST = 128
const NESTED = `{% for node in comments %}<div class="mh-comment">{{ node.comment.html | raw }}
{% render_xtdcomment_tree with comments=node.children using "own/nested" %}</div>{% endfor %}`

async function addChain(context, url) {
  const viewer = { locale: 'en' }
  let parentId
  for (let depth = 0; depth <= DEEPEST; depth++) {
    const thread = await findThread(context, { url }, viewer)
    parentId = (await postComment(context, viewer, thread, { ...freshComment(), parentId }, { emailVerified: true }))
      .comment.id
  }
}

async function measure(bench, work, { count, goal = 100 }, render) {
  const [times, delays] = [[], []]
  for (let round = 0; round < (bench.quick ? 1 : 5); round++) {
    const monitor = monitorEventLoopDelay({ resolution: 1 })
    monitor.enable()
    await sleep(5)
    const start = performance.now()
    const html = await render()
    times.push(performance.now() - start)
    await sleep(5)
    monitor.disable()
    delays.push(monitor.max / 1e6)
    assert.equal(html.match(/class="mh-comment"/g).length, count)
  }
  bench.report.add({
    work: `${work}, ${whole(count)} comments`,
    ours: `longest delay ${milliseconds(median(delays))}`,
    beside: `it took ${milliseconds(median(times))}`,
    goal: `≤ ${goal} ms`,
    met: median(delays) <= goal,
  })
}

export async function run(bench) {
  const templates = bench.folder()
  mkdirSync(join(templates, 'own'))
  writeFileSync(join(templates, 'own/nested.liquid'), NESTED)
  const { context, seeder } = await installMoothall(bench, { templates, comments: { maxDepth: DEEPEST } })
  await seeder.addPages(1, 1000)
  await seeder.addPages(1, 10_000)
  await seeder.finish()
  const [small, large, deep] = [{ url: pageUrl(0) }, { url: pageUrl(1) }, { url: `${ORIGIN}/deep` }]
  await addChain(context, deep.url)

  const render = renderCalls(visitorOf(context))
  const nested = (target) => () => render.tree(target, { template: 'own/nested' })
  await measure(bench, '`render.tree`', { count: 1000, goal: 70 }, () => render.tree(small))
  await measure(bench, '`render.tree`', { count: 10_000 }, () => render.tree(large))
  await measure(bench, '`render.list`', { count: 10_000 }, () => render.list(large))
  await measure(bench, 'A tree whose template uses the tag for each branch', { count: 1000 }, nested(small))
  await measure(bench, `The same, ${DEEPEST} levels deep`, { count: DEEPEST + 1 }, nested(deep))
}
