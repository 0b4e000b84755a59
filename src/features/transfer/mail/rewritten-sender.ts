import { type Message, parseAddresses } from '../../inbox/reading/index.ts'
import type { AuthorRecord } from '../importing/records.ts'

/** Mailman's "Ada via Orchard", Google's "'Ada' via Orchard", and "Ada (via Orchard list)". */
const VIA = /^(.+) \(?via ([^()]+)\)?$/
const MAX_NAME_LENGTH = 300

const same = (one = '', other = ''): boolean => one.toLowerCase() === other.toLowerCase()
const localPart = (address = ''): string => address.split('@')[0] ?? ''

/**
 * The writer of a message whose `From` a list replaced with its own address, to pass DMARC. Anyone can write the
 * headers that name them, so this is for archives, and never for mail that would post in a member's name.
 */
export function writerOf(message: Message, sender: AuthorRecord): AuthorRecord {
  const named = (...names: string[]) =>
    names.flatMap((name) => parseAddresses(message.headers.find((field) => field.name === name)?.value))
  const listPost = message.headers.find(({ name }) => name === 'list-post')?.value ?? ''
  const lists = [/<mailto:([^>?]+)/i.exec(listPost)?.[1], ...named('x-beenthere').map(({ address }) => address)]
  const [, written, listName] = VIA.exec(sender.name?.slice(0, MAX_NAME_LENGTH) ?? '') ?? []
  // Mailman calls a writer who has no name "ada---".
  const name = written?.replace(/^'(.*)'$/, '$1').replace(/---$/, '')
  const others = (addresses: Message['cc']) =>
    addresses.filter(({ address }) => ![sender.email, ...lists].some((list) => same(list, address)))

  const [original] = others(named('x-original-from'))
  const namesake = others([...message.replyTo, ...message.cc.toReversed()]).find(
    (each) => name && (same(each.name, name) || same(localPart(each.address), name)),
  )
  const isListAddress = !!sender.email && lists.some((list) => same(list, sender.email))
  // Pipermail keeps none of the list's headers. A person may have "via" in their own name.
  const isSentToSender = message.to.some(({ address }) => same(address, sender.email))
  const isList = isListAddress || isSentToSender || same(listName?.replaceAll(' ', '-'), localPart(sender.email))
  const isRewritten = name ? isList || original || namesake : isListAddress && original
  if (!isRewritten) return sender

  const writer = original ?? namesake ?? others([...named('x-original-sender', 'x-mailfrom'), ...message.replyTo])[0]
  // An address is never shown, even as a name.
  return { name: localPart(original?.name || name || writer?.address), email: writer?.address }
}
