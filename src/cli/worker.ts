import type { Command } from 'commander'
import type { Context } from '../app/index.ts'
import { DAY_MS } from '../platform/time.ts'
import { withInstance } from './options.ts'
import { print } from './print.ts'
import { type Address, metricsOption, serveMonitor, untilSignalled } from './service.ts'
import { keepHeapSmall } from './small-heap.ts'

async function work(context: Context, metrics: Address | undefined, command: Command): Promise<void> {
  const { requireGivenSecret, startInstance } = await import('../app/index.ts')
  keepHeapSmall()
  requireGivenSecret(context)
  // With no port open, nothing else keeps the process alive.
  const alive = setInterval(() => undefined, DAY_MS)
  try {
    const signalled = untilSignalled(context)
    await startInstance(context, { serve: false })
    if (metrics) await serveMonitor(context, metrics)
    print(command, { working: true }, 'Moothall is working on its jobs.')
    await signalled
  } finally {
    await context.close().finally(() => clearInterval(alive))
  }
}

export function addWorkerCommand(program: Command): void {
  program
    .command('worker')
    .description('send mail and webhooks, poll mailboxes and index, without serving pages')
    .addOption(metricsOption())
    .action(({ metrics }, command: Command) => withInstance(command, (context) => work(context, metrics, command)))
}
