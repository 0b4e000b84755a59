import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { checkInstance, openInstance } from '../../dist/app/index.js'
import { countAll } from '../../dist/features/comments/index.js'
import { pageRequest } from '../load/clients.js'
import { ORIGIN, PAGE_SIZE, SITE } from '../workload.js'
import { freePort, startServer } from './process.js'
import { Seeder } from './seeder.js'

const BIN = join(import.meta.dirname, '../../dist/cli/bin.js')

/** An empty installation: `seeder` fills it, and `serve` starts a process on it. */
export async function installMoothall(bench, more = {}) {
  const folder = bench.folder()
  const settings = {
    data: folder,
    sites: [{ id: SITE, origins: [ORIGIN] }],
    comments: { confirmEmail: false },
    rateLimits: false,
    ...more,
  }
  const context = await openInstance(settings)
  bench.defer(() => context.close())
  const seeder = await Seeder.open(context)

  async function serve(overrides = {}, { probed } = {}) {
    const port = await freePort()
    const config = join(folder, `${port}.json`)
    writeFileSync(config, JSON.stringify({ ...settings, ...overrides, port }))
    const profiling = bench.profile
      ? ['--cpu-prof', `--cpu-prof-dir=${bench.profile}`, `--cpu-prof-name=${bench.name}-${port}.cpuprofile`]
      : []
    const args = [...profiling, BIN, 'serve', '--config', config]
    return startServer(bench, args, {
      port,
      firstRequest: pageRequest('without-comments'),
      cwd: folder,
      env: {},
      probed,
    })
  }

  /** Every post that was answered is stored, and `moothall check` finds nothing wrong. */
  async function checkStored(posted) {
    assert.equal((await countAll(context)).comments, seeder.count + posted)
    assert.deepEqual(await checkInstance(context), [])
  }

  return { context, seeder, serve, checkStored }
}

export const usualPages = (bench) => (bench.quick ? 20 : 100)

/** The usual data: 20,000 comments on 100 pages. `pages[n]` holds the comments of page n. */
export async function seededMoothall(bench, more) {
  const moothall = await installMoothall(bench, more)
  const pages = await moothall.seeder.addPages(usualPages(bench), PAGE_SIZE)
  await moothall.seeder.finish()
  return { ...moothall, pages }
}
