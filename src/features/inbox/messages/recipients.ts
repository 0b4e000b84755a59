import { bareAddress, fillingOf } from '../addresses.ts'
import type { Context } from '../context.ts'
import { addressOfMailbox, type Mailbox } from '../mailboxes/mailboxes.ts'
import { groupOfAddress } from '../posting/group-address.ts'
import type { Message } from '../reading/index.ts'

/** Each recipient is a stored copy, and headers are the sender's to write. */
export const MAX_RECIPIENTS = 20

/** Mail servers note the envelope's recipient in these. The first two keep it as it was before any alias. */
const DELIVERY_HEADERS = ['x-original-to', 'envelope-to', 'delivered-to']

function normal(addresses: readonly (string | undefined)[]): string[] {
  return [...new Set(addresses.slice(0, 500).flatMap((address) => bareAddress(address) ?? []))]
}

export async function leadsToComments(context: Context, address: string): Promise<boolean> {
  if (fillingOf(context.settings.inbox.replyAddress, address)) return true
  return (await groupOfAddress(context, address)) !== undefined
}

/**
 * Whom a message was delivered for. Routes know different things about that, and must agree, so an address that
 * leads to comments wins over the catch-all or forwarding address that it passed through.
 */
export async function recipientsOf(
  context: Context,
  mailbox: Mailbox,
  message: Pick<Message, 'headers' | 'to' | 'cc'>,
  envelope: readonly string[] = [],
): Promise<string[]> {
  const given = normal(envelope)
  const noted = normal(DELIVERY_HEADERS.map((name) => message.headers.find((each) => each.name === name)?.value))
  const named = normal(message.to.concat(message.cc).map(({ address }) => address))

  for (const candidates of [given, noted, named]) {
    const ours: string[] = []
    for (const address of candidates) if (await leadsToComments(context, address)) ours.push(address)
    if (ours.length === 0) continue
    // A reply address goes first: it posts without the confirmation that the group's copy might ask for.
    const rank = (address: string): number => (fillingOf(context.settings.inbox.replyAddress, address) ? 0 : 1)
    return (candidates === given ? given : ours.slice(0, MAX_RECIPIENTS)).sort((a, b) => rank(a) - rank(b))
  }
  return given.length > 0 ? given : [noted[0] ?? addressOfMailbox(mailbox) ?? named[0] ?? '']
}
