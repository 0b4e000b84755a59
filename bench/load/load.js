import { inTurns, percentile } from '../measure.js'
import { Connection } from './connection.js'

export const CONNECTIONS = 16

export function expectStatus(answer, status) {
  if (answer.status !== status) throw new Error(`Expected ${status}, but got:\n${answer.head}\n\n${answer.body}`)
  return answer
}

/**
 * Keeps every connection busy with `step(connection, client)` for `seconds`. Steps under way are then let finish,
 * and count with the time that they took.
 */
async function load({ port, step, width = CONNECTIONS }, seconds) {
  const connections = await Promise.all(Array.from({ length: width }, () => Connection.open(port)))
  const times = []
  const start = performance.now()
  async function keepBusy(connection, client) {
    for (let now = performance.now(); now < start + seconds * 1000; ) {
      const before = now
      await step(connection, client)
      now = performance.now()
      times.push(now - before)
    }
  }
  try {
    await Promise.all(connections.map(keepBusy))
    return { rate: (1000 * times.length) / (performance.now() - start), p99: percentile(times, 0.99) }
  } finally {
    for (const connection of connections) connection.close()
  }
}

/** Each contender is `{port, step}`. Gives the rounds of each, in the order given, after some to warm up. */
export async function loadInTurns(contenders, { rounds, seconds, warmUps = 1 }) {
  return [...(await inTurns(contenders, { rounds, warmUps }, (contender) => load(contender, seconds))).values()]
}

/**
 * Times one request at a time. Each contender is `{port, request(round), check(answer, round)}`, and the check is
 * not timed. Gives the milliseconds of each, in the order given.
 */
export async function timeInTurns(contenders, rounds) {
  const connections = new Map()
  try {
    for (const contender of contenders) connections.set(contender, await Connection.open(contender.port))
    const times = await inTurns(contenders, { rounds, warmUps: Math.ceil(rounds / 4) }, async (contender, round) => {
      const bytes = contender.request(round)
      const start = performance.now()
      const answer = await connections.get(contender).send(bytes)
      const time = performance.now() - start
      contender.check(answer, round)
      return time
    })
    return [...times.values()]
  } finally {
    for (const connection of connections.values()) connection.close()
  }
}
