import assert from 'node:assert/strict'
import { claimDue } from '../../dist/platform/jobs/outbox.js'
import { ask, request } from '../load/connection.js'
import { expectStatus } from '../load/load.js'
import { takeTurns } from '../measure.js'
import { milliseconds, perSecond, whole } from '../report.js'
import { installMoothall } from '../servers/moothall.js'
import { signIn } from '../servers/people.js'
import { startPostgres } from '../servers/postgres.js'
import { addSubscribers, startSmtp } from '../servers/subscribers.js'

const [POSTS, LINKS] = [10, 5]
const GOAL_MS = 2000
/** About what a provider takes to accept a mail. */
const SMTP_DELAY_MS = 40
const MAILS_BETWEEN_LINKS = 30
const FEW_JOBS = 1000

async function timeSignInLinks(bench, name, database) {
  const subscribers = bench.quick ? 500 : 10_000
  const smtp = await startSmtp(bench, SMTP_DELAY_MS)
  const { context, serve } = await installMoothall(bench, { database, mail: { smtp: smtp.url } })
  await context.db.write((tx) => addSubscribers(context, tx, 'large', subscribers))
  const [headers, { port }] = [await signIn(context, 'Writer'), await serve()]
  for (let number = 0; number < POSTS; number++) {
    const json = { group: 'large', title: `News ${number}`, body: `News ${number}` }
    expectStatus(await ask(port, request('/api/v1/discussions', { headers, json })), 201)
  }

  const [times, began] = [[], performance.now()]
  for (let number = 0; number < LINKS; number++) {
    const [email, start] = [`waiting${number}@example.com`, performance.now()]
    expectStatus(await ask(port, request('/api/v1/sign-in-links', { json: { email } })), 202)
    await smtp.until((recipients) => recipients.includes(email))
    times.push(performance.now() - start)
    const sent = smtp.recipients.length
    await smtp.until(({ length }) => length >= sent + MAILS_BETWEEN_LINKS)
  }
  const slowest = Math.max(...times)
  bench.report.add({
    work: `${name}: a sign-in link behind ${POSTS} posts to ${whole(subscribers)} subscribers, the slowest of ${LINKS}`,
    ours: milliseconds(slowest),
    beside: `other mail went on at ${perSecond((smtp.recipients.length * 1000) / (performance.now() - began))}`,
    goal: `≤ ${whole(GOAL_MS)} ms`,
    met: slowest <= GOAL_MS,
  })
}

/** One job of a rare kind and one of the common kind are claimed in each round. */
async function outboxWith(bench, database, count, rounds) {
  const { db, jobs } = (await installMoothall(bench, { database })).context
  await db.write(async (tx) => {
    for (let queued = 0; queued < count; queued += FEW_JOBS)
      await jobs.enqueue(tx, 'common', ...Array(FEW_JOBS).fill(0))
    await jobs.enqueue(tx, 'rare', ...Array(rounds).fill(0))
  })
  return {
    async run() {
      for (const kind of ['rare', 'common']) assert.equal((await claimDue(db, [kind], 1)).length, 1)
    },
  }
}

async function compareClaims(bench, name, newDatabase) {
  const [many, rounds, warmUps] = [bench.quick ? 5000 : 100_000, 100, 20]
  const outboxes = []
  for (const count of [many, FEW_JOBS]) outboxes.push(await outboxWith(bench, newDatabase(), count, rounds + warmUps))
  const [ours, theirs] = (await takeTurns(outboxes, { rounds, warmUps })).values()
  const figures = { ours, theirs, peer: `with ${whole(FEW_JOBS)}`, unit: milliseconds, atMost: 1.5 }
  bench.report.compare(`${name}: claiming two jobs with ${whole(many)} due`, figures)
}

export async function run(bench) {
  const postgres = await startPostgres(bench)
  const databases = [['SQLite', () => undefined], ...(postgres ? [['PostgreSQL', postgres.newDatabase]] : [])]
  for (const [name, newDatabase] of databases) {
    await compareClaims(bench, name, newDatabase)
    // Its server is stopped before the next is measured, since it has mail left to send.
    const part = bench.part()
    await timeSignInLinks(part, name, newDatabase()).finally(() => part.clear())
  }
}
