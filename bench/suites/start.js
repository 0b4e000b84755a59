import { setTimeout as sleep } from 'node:timers/promises'
import { inTurns } from '../measure.js'
import { mebibytes, milliseconds } from '../report.js'
import { seededMoothall } from '../servers/moothall.js'
import { seededWaline } from '../servers/waline.js'

export async function run(bench) {
  const { rounds, seconds } = bench.turns({ rounds: 7, seconds: 2 })
  const contenders = [await seededMoothall(bench), await seededWaline(bench)]
  const results = await inTurns(contenders, { rounds, warmUps: 1 }, async (contender) => {
    const { startTime, memory, stop } = await contender.serve()
    await sleep(seconds * 1000)
    const bytes = memory()
    await stop()
    return { startTime, bytes }
  })
  for (const [work, name, unit, atMost] of [
    ['Idle memory', 'bytes', mebibytes, 0.4],
    ['Time to the first answer', 'startTime', milliseconds, 0.2],
  ]) {
    const [ours, theirs] = contenders.map((contender) => results.get(contender).map((round) => round[name]))
    bench.report.compare(work, { ours, theirs, peer: 'Waline', unit, atMost })
  }
}
