import { setImmediate as nextTurn } from 'node:timers/promises'

const LONGEST_TURN_MS = 15

/** When it was first asked in this turn of the event loop. All work shares it, as all work shares the loop. */
let turnStarted: number | undefined

function endTurn(): void {
  turnStarted = undefined
}

/** Long work awaits this between its steps. It gives a promise only when other requests are due their turn. */
export function giveWay(): Promise<void> | undefined {
  const now = performance.now()
  if (turnStarted === undefined) {
    turnStarted = now
    nextTurn().then(endTurn)
  }
  return now - turnStarted > LONGEST_TURN_MS ? nextTurn() : undefined
}
