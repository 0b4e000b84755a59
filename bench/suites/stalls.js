// Each file in ../stalls exports `cases`: a list of `{work, settings?, prepare(bench, moothall)}`. `prepare` fills an empty
// installation, and gives the function to be measured. That takes the server, checks its answers, and ends when the work has.
// STALLS=word keeps the cases with that word in their file's name or their own. STALLS_ON=sqlite or postgres keeps one database.
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { startBystander } from '../load/bystander.js'
import { mebibytes, milliseconds } from '../report.js'
import { installMoothall } from '../servers/moothall.js'
import { startPostgres } from '../servers/postgres.js'

const LONGEST_DELAY_MS = 100
const SETTLE_MS = 2000
const { STALLS = '', STALLS_ON } = process.env

async function chosenCases() {
  const chosen = []
  for (const file of readdirSync(join(import.meta.dirname, '../stalls'))) {
    const { cases = [] } = await import(`../stalls/${file}`)
    chosen.push(...cases.filter(({ work }) => `${file} ${work}`.includes(STALLS)))
  }
  return chosen
}

async function measure(bench, { work, settings, prepare }, databaseName, database) {
  const moothall = await installMoothall(bench, { database, ...settings })
  const act = await prepare(bench, moothall)
  const server = await moothall.serve({}, { probed: true })
  const stop = await startBystander(server)
  await server.probe()
  const start = performance.now()
  const acted = Promise.resolve(act(server))
  await acted.catch(() => {})
  const seconds = ((performance.now() - start) / 1000).toFixed(1)
  await sleep(SETTLE_MS)
  const { longestWait, peakMemory } = await stop()
  await acted
  const { longestDelay } = await server.probe()
  bench.report.add({
    work: `${work}, on ${databaseName}`,
    ours: `longest delay ${milliseconds(longestDelay)}; ${mebibytes(peakMemory)} at most, ${mebibytes(server.memory())} after`,
    beside: `it took ${seconds} s, and a reader waited ${milliseconds(longestWait)} at most`,
    goal: `≤ ${LONGEST_DELAY_MS} ms`,
    met: longestDelay <= LONGEST_DELAY_MS,
  })
}

export async function run(bench) {
  const postgres = STALLS_ON === 'sqlite' ? undefined : await startPostgres(bench)
  const databases = []
  if (STALLS_ON !== 'postgres') databases.push(['SQLite', () => undefined])
  if (postgres) databases.push(['PostgreSQL', postgres.newDatabase])
  for (const each of await chosenCases()) {
    for (const [name, newDatabase] of databases) {
      const part = bench.part()
      try {
        await measure(part, each, name, newDatabase())
      } catch (error) {
        console.error(error)
        bench.report.add({ work: `${each.work}, on ${name}, failed`, met: false })
      } finally {
        await part.clear()
      }
    }
  }
}
