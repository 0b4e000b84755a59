import { domainToASCII } from 'node:url'
import { z } from 'zod'

// RFC 5321's limits, and RFC 5322's dot-atom with the letters that RFC 6531 adds.
const MAX_LENGTH = 254
const LOCAL_PART = /^(?=.{1,64}$)[\p{L}\p{M}\p{N}!#$%&'*+/=?^_`{|}~-]+(\.[\p{L}\p{M}\p{N}!#$%&'*+/=?^_`{|}~-]+)*$/u
const DOMAIN = /^([a-z0-9]([a-z0-9-]*[a-z0-9])?\.)+[a-z][a-z0-9-]*[a-z0-9]$/

const ALREADY_NORMAL = /^(?=[^@]{1,64}@)[a-z0-9_+-]+(\.[a-z0-9_+-]+)*@([a-z0-9]+(-[a-z0-9]+)*\.)+[a-z]{2,}$/

/** One spelling for each address: small letters, and the domain in ASCII. Gives undefined for what is no address. */
export function normalEmail(text: string): string | undefined {
  if (text.length < MAX_LENGTH && ALREADY_NORMAL.test(text)) return text
  const [local = '', domain = '', ...rest] = text.trim().normalize().toLowerCase().split('@')
  if (rest.length > 0 || local.length + domain.length >= MAX_LENGTH || /[/?#%\\\s]/.test(domain)) return undefined
  const ascii = domainToASCII(domain)
  return LOCAL_PART.test(local) && DOMAIN.test(ascii) ? `${local}@${ascii}` : undefined
}

export const emailAddress = z.string().transform((text, check) => {
  const address = normalEmail(text)
  if (!address) check.addIssue('expected an email address such as ada@example.com')
  return address ?? z.NEVER
})

/** The inbox that an address most likely leads to, so that `+tags` do not get round a limit. */
export function mailboxOf(address: string): string {
  return address.toLowerCase().replace(/\+[^@]*@/, '@')
}

/** The address in `Name <address>`, or the text itself if it has no name. */
export function senderAddress(sender: string): string {
  return /<([^<>]*)>$/.exec(sender)?.[1] ?? sender
}
