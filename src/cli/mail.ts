import type { Command } from 'commander'
import type { PollResult } from '../features/inbox/index.ts'
import { inspect } from './mail-inspect.ts'
import { addMailboxCommands, withInbox } from './mail-mailboxes.ts'
import { addReceiveCommand } from './mail-receive.ts'
import { addRepairCommand } from './mail-repair.ts'
import { print } from './print.ts'

function describePoll({ mailbox, stored, duplicates, left }: PollResult): string {
  return `${mailbox}: ${stored} stored, ${duplicates} stored before, ${left} left alone`
}

function pollOnce(names: string[], flags: { reconsider?: boolean }, command: Command): Promise<void> {
  return withInbox(command, async (context, inbox) => {
    const results = await inbox.poll(context, names, flags)
    if (results.length === 0) process.stderr.write('No active mailbox has a URI. Add one with: moothall mail add\n')
    await inbox.processWaiting(context)
    await context.jobs.drain()
    for (const result of results) {
      print(command, result, describePoll(result))
      if (result.error === null) continue
      process.stderr.write(`The mailbox "${result.mailbox}" cannot be polled: ${result.error}\n`)
      process.exitCode = 1
    }
  })
}

function revoke(email: string, _flags: object, command: Command): Promise<void> {
  return withInbox(command, async (context, inbox) => {
    const revoked = await inbox.revokeReplyAddresses(context, email)
    const text = revoked ? `The reply addresses sent to ${email} no longer work.` : `${email} has no reply addresses.`
    print(command, { email, revoked }, text)
  })
}

function resume(email: string, _flags: object, command: Command): Promise<void> {
  return withInbox(command, async (context, inbox) => {
    const resumed = await inbox.resumeMail(context, email)
    print(command, { email, resumed }, resumed ? `${email} gets mail again.` : `Mail to ${email} was not stopped.`)
  })
}

export function addMailCommands(program: Command): void {
  const mail = program.command('mail').description('take mail in, and manage mailboxes')
  mail.command('inspect <file...>').description('show how messages are read, storing nothing').action(inspect)
  addReceiveCommand(mail)
  mail
    .command('poll [mailbox...]')
    .description('fetch and process new mail once, by default from every active mailbox')
    .option('--reconsider', 'look again at what the inbox.condition setting declined')
    .action(pollOnce)
  addMailboxCommands(mail)
  addRepairCommand(mail)
  mail.command('revoke <email>').description('end the reply addresses that someone has been sent').action(revoke)
  mail.command('resume <email>').description('send mail again to an address that bounced or complained').action(resume)
}
