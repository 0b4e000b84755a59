// npm run bench [-- SUITE...] [--quick] [--profile FOLDER]
// A suite is a file in suites/ that exports `run(bench)`. It fails by throwing, and may give false for a missed target.
import { execFileSync, execSync } from 'node:child_process'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { availableParallelism, cpus, loadavg, totalmem } from 'node:os'
import { basename, join, resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { Bench } from './bench.js'
import { Report } from './report.js'

const FIRST = ['cached', 'uncached', 'posts', 'mixed', 'long-thread', 'growth', 'start', 'live', 'postgres']
const WITH_PEERS = ['uncached', 'posts', 'start', 'models']
const here = import.meta.dirname
const found = readdirSync(join(here, 'suites')).map((file) => basename(file, '.js'))
const suites = [...new Set([...FIRST.filter((name) => found.includes(name)), ...found])]
const { values, positionals: asked } = parseArgs({
  allowPositionals: true,
  options: { quick: { type: 'boolean', default: false }, profile: { type: 'string' } },
})

const unknown = asked.find((name) => !suites.includes(name))
if (unknown !== undefined) {
  console.error(`There is no suite "${unknown}". Choose from: ${suites.join(', ')}.`)
  process.exit(2)
}

const peers = Object.keys(JSON.parse(readFileSync(join(here, 'package.json'), 'utf8')).dependencies)
const needsPeers = asked.length === 0 || asked.some((name) => WITH_PEERS.includes(name))
if (needsPeers && !peers.every((name) => existsSync(join(here, 'node_modules', name)))) {
  console.error("Installing the peers in bench/. Waline's SQLite driver may compile for a few minutes.")
  execSync('npm ci --no-audit --no-fund', { cwd: here, stdio: ['ignore', 2, 2] })
}
execFileSync(process.execPath, ['scripts/build.js'], { cwd: join(here, '..'), stdio: ['ignore', 2, 2] })

const machine = `${availableParallelism()} cores (${cpus()[0]?.model}), ${Math.round(totalmem() / 2 ** 30)} GiB`
console.log(`Node ${process.versions.node}, ${machine}, load ${loadavg()[0].toFixed(1)} at the start`)
if (values.quick) console.log('Quick sizes: these figures show only that the benchmark works.')

const report = new Report()
for (const name of asked.length > 0 ? asked : suites) {
  const bench = new Bench({ name, report, quick: values.quick, profile: values.profile && resolve(values.profile) })
  const interrupt = () => bench.clear().finally(() => process.exit(130))
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt)
  const started = performance.now()
  try {
    const { run } = await import(`./suites/${name}.js`)
    if ((await run(bench)) === false) process.exitCode = 1
  } catch (error) {
    console.error(error)
    report.add({ work: `The suite "${name}" failed`, met: false })
  } finally {
    await bench.clear()
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt)
  }
  console.error(`(${name} took ${Math.round((performance.now() - started) / 1000)} s)`)
}
report.print()
if (!report.met) process.exitCode = 1
