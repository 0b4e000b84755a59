import { setFlagsFromString } from 'node:v8'

const FLAG = '--heap-growing-percent'
const PERCENT = 30

/**
 * On a large machine V8 lets the heap grow to four times what is in use before it collects. A server runs for months,
 * so it collects sooner. The library leaves this to its host.
 */
export function keepHeapSmall(): void {
  if (!process.execArgv.some((word) => word.startsWith(FLAG))) setFlagsFromString(`${FLAG}=${PERCENT}`)
}
