import type { Command } from 'commander'
import type { RepairReport } from '../features/inbox/index.ts'
import { withInbox } from './mail-mailboxes.ts'
import { withInstance } from './options.ts'
import { counted, print } from './print.ts'

interface Flags {
  dryRun?: boolean
  encoding?: string
}

function printReport(command: Command, report: RepairReport): void {
  const { dryRun, repaired, edited, unreadable } = report
  const lines = [`${dryRun ? 'Would repair' : 'Repaired'} ${counted(repaired, 'comment')}.`]
  if (edited > 0) lines.push(`Left alone, as edited since: ${counted(edited, 'comment')}.`)
  if (unreadable > 0) lines.push(`Left alone, as the mail now gives no text: ${counted(unreadable, 'comment')}.`)
  print(command, report, ...lines)
}

function repair(paths: string[], flags: Flags, command: Command): Promise<void> {
  if (paths.length === 0) {
    return withInbox(command, async (context, inbox) =>
      printReport(command, await inbox.repairComments(context, flags)),
    )
  }
  return withInstance(command, async (context) => {
    const { repairArchive } = await import('../features/transfer/index.ts')
    const files = paths.map((path) => ({ path, name: path }))
    printReport(command, await repairArchive(context, files, flags))
  })
}

export function addRepairCommand(mail: Command): void {
  mail
    .command('repair [archive...]')
    .description('read again the mail that was shown as Markdown: stored mail, or else the named archives')
    .option('--dry-run', 'count what would change, and write nothing')
    .option('--encoding <name>', 'for an archive that was imported with it')
    .action(repair)
}
