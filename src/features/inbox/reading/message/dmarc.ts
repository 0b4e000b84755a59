import { domainToASCII } from 'node:url'
import type { Field } from '../mime/fields.ts'
import { type Envelope, parseAddresses } from './envelope.ts'

// Older mail through Microsoft 365 lacks the receiver's name that RFC 8601 requires. Either name trusts both forms.
const MICROSOFT = ['mx.microsoft.com', 'outlook.com']
// Each of Fastmail's servers signs with its own name.
const FASTMAIL = ['messagingengine.com', 'fastmail.com']
const FASTMAIL_SERVER = /^[\w.-]+\.messagingengine\.com$/
const MAX_LENGTH = 16_384
const MAX_FIELDS = 10

/**
 * Whether a trusted receiver says that the sender may use the From address (RFC 8601, RFC 7489).
 */
export function hasDmarcPass(
  { headers, from }: Pick<Envelope, 'headers' | 'from'>,
  trustedReceivers: readonly string[],
): boolean {
  const authors = headers.filter(({ name }) => name === 'from')
  // With two authors, the receiver may have checked the other one.
  if (!from || authors.length !== 1 || parseAddresses(authors[0]?.value).length !== 1) return false
  const { names, results } = receiversResults(headers)
  if (!trustedReceivers.some((trusted) => names.includes(trusted.toLowerCase()))) return false

  const domain = domainToASCII(from.address.slice(from.address.lastIndexOf('@') + 1))
  const verdicts = results.filter((result) => /^dmarc(?:\/\d+)?=/.test(result))
  if (domain === '' || verdicts.length === 0) return false
  return verdicts.every((verdict) => {
    const checked = / header\.from=(?:\S*@)?(\S+)/.exec(verdict)?.[1] ?? ''
    return /^[^=]+=pass /.test(verdict) && domainToASCII(checked) === domain
  })
}

/** What the last receiver wrote, and the names by which it can be trusted. The sender can forge any header below. */
function receiversResults(headers: Field[]): { names: string[]; results: string[] } {
  const top = headers.findIndex(({ name }) => name === 'authentication-results')
  const results = statementsOf(headers[top])
  const [receiver = ''] = results
  const [id = ''] = receiver.split(' ')
  if (receiver.includes('=') || id === 'mx.microsoft.com') return { names: MICROSOFT, results }
  if (!FASTMAIL_SERVER.test(id)) return { names: id ? [id] : [], results }
  // Fastmail writes several headers in a row. Its own Received line comes between them and all that the sender wrote.
  for (const field of headers.slice(top + 1, top + MAX_FIELDS)) {
    const [sameReceiver, ...more] = statementsOf(field)
    if (sameReceiver !== receiver) break
    results.push(...more)
  }
  return { names: [id, ...FASTMAIL], results }
}

function statementsOf(field: Field | undefined): string[] {
  return field?.name === 'authentication-results' && field.value.length <= MAX_LENGTH ? statements(field.value) : []
}

/** Splits at semicolons. Drops comments and masks separators in quoted text, since the sender can influence both. */
function statements(value: string): string[] {
  let plain = ''
  let depth = 0
  let isQuoted = false
  for (const [token] of value.toLowerCase().matchAll(/\\.|./gs)) {
    if (depth === 0 && token === '"') isQuoted = !isQuoted
    else if (isQuoted) plain += /[;=\s]/.test(token) ? '_' : token
    else if (token === '(') depth++
    else if (token === ')' && depth > 0) plain += --depth === 0 ? ' ' : ''
    else if (depth === 0) plain += token
  }
  return plain.split(';').map((statement) => statement.replace(/\s+/g, ' ').replace(/ ?= ?/g, '=').trim())
}
