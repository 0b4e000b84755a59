import type { RequestListener } from 'node:http'
import { type Command, Option } from 'commander'
import type { Context } from '../app/index.ts'
import { listen, stopListening } from './listen.ts'
import type { LogChoice } from './monitoring/index.ts'
import { withInstance } from './options.ts'
import { print } from './print.ts'
import { type Address, metricsOption, serveMonitor, untilSignalled } from './service.ts'
import { keepHeapSmall } from './small-heap.ts'

const LOG_CHOICES: LogChoice[] = ['all', 'writes', 'failures', 'none']

interface Flags {
  demo?: boolean
  jobs: boolean
  metrics?: Address
  logRequests: LogChoice
  replaceSecret?: boolean
}

async function handlerFor(context: Context, { metrics, logRequests }: Flags): Promise<RequestListener> {
  const { createApp, nodeHandler } = await import('../http/index.ts')
  const { watchRequests } = await import('./monitoring/index.ts')
  const monitor = metrics && (await serveMonitor(context, metrics))
  const handler = nodeHandler(createApp(context), context.url, { ownProcess: true })
  return watchRequests(handler, { log: context.log, choice: logRequests, count: monitor?.count })
}

async function serve(context: Context, flags: Flags, command: Command): Promise<void> {
  const { forgetSecret, requireGivenSecret, requireKnownSecret, startInstance } = await import('../app/index.ts')
  keepHeapSmall()
  if (!flags.jobs) requireGivenSecret(context)
  if (flags.replaceSecret) await forgetSecret(context)
  // Starting checks this too, but by then the port is open.
  await requireKnownSecret(context)
  if (flags.demo) await (await import('./demo/index.ts')).seedDemo(context)

  const server = await listen(await handlerFor(context, flags), context.settings.host, context.settings.port)
  context.onClose(() => stopListening(server))
  const signalled = untilSignalled(context)
  await startInstance(context, { work: flags.jobs })
  print(command, { url: context.url }, `${flags.demo ? 'The demo is' : 'Moothall is serving'} at ${context.url}/`)
  await signalled
}

export function addServeCommand(program: Command): void {
  const logRequests = new Option('--log-requests <which>', 'the requests to log; "writes" includes failures')
  program
    .command('serve')
    .description('run the server')
    .option('--demo', 'also serve a small blog and forum, with sample conversations')
    .option('--no-jobs', 'leave mail, webhooks, mailboxes and indexing to "moothall worker"')
    .addOption(metricsOption())
    .addOption(logRequests.choices(LOG_CHOICES).default('writes'))
    .option('--replace-secret', "make this process's secret the one that PostgreSQL expects, where the old one is lost")
    .action(async (flags: Flags, command: Command) => {
      const additions = flags.demo ? (await import('./demo/index.ts')).demo : undefined
      await withInstance(command, (context) => serve(context, flags, command), additions)
    })
}
