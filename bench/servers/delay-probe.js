// Loaded into a server before its own code. It answers each message with what it has seen since the one before.
import { monitorEventLoopDelay } from 'node:perf_hooks'

const RESOLUTION_MS = 5
const delays = monitorEventLoopDelay({ resolution: RESOLUTION_MS })
delays.enable()

process.on('message', () => {
  const { user, system } = process.cpuUsage()
  process.send({ longestDelay: Math.max(delays.max / 1e6 - RESOLUTION_MS, 0), cpuTime: (user + system) / 1000 })
  delays.reset()
})
process.channel.unref()
