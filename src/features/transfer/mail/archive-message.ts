import { decodeHeader, type Message } from '../../inbox/reading/index.ts'
import type { AuthorRecord } from '../importing/records.ts'

// Pipermail writes "ada at example.org (Ada)", with "at" in the list's language. Some lists garble the address further.
const NAME_IN_BRACKETS = /^([^<>"()]*\S)\s*\((.*)\)$/
const OBSCURED = /^(\S+?)(?: \S{1,5} |@|＠)([\w-]+(?:\.[\w-]+)+)$/
const REPLY_PREFIX = /^(?:\s*(?:re|aw|sv|antw|odp|回复)(?:\[\d+\])?\s*[:：])+\s*/i

/** What `From` says. */
export function senderOf({ headers, from }: Message): AuthorRecord {
  const header = headers.find(({ name }) => name === 'from')?.value.trim() ?? ''
  const [, written = header, bracketed] = NAME_IN_BRACKETS.exec(header) ?? []
  const [, local, domain] = /[<>]/.test(written) ? [] : (OBSCURED.exec(written) ?? [])
  const inAngles = OBSCURED.exec(/<([^<>]*)>/.exec(header)?.[1] ?? '')
  const email = local ? `${local}@${domain}` : inAngles ? `${inAngles[1]}@${inAngles[2]}` : from?.address
  const name = bracketed === undefined ? from?.name : decodeHeader(bracketed)
  // A sender with no name is listed under their address, which must not be shown.
  const shown = name || email || written
  const isAddress = shown === written || (OBSCURED.test(shown) && shown.split(/[@ ]/)[0] === email?.split('@')[0])
  return { name: isAddress ? shown.split(/[@ ]/)[0] : shown.replace(/@\S+\.\w+/g, ''), email }
}

/** Nearest first. */
export function ancestorsOf({ inReplyTo, references, messageId }: Message): string[] {
  return [...new Set([...(inReplyTo ? [inReplyTo] : []), ...references.toReversed()])].filter((id) => id !== messageId)
}

export function listTagOf(subject: string): string | undefined {
  return /^\[[^\]]{1,40}\]/.exec(subject.replace(REPLY_PREFIX, ''))?.[0]
}

export function titleOf(subject: string, listTag: string | undefined): string {
  return (listTag ? subject.replaceAll(listTag, '') : subject).replace(REPLY_PREFIX, '').trim()
}
