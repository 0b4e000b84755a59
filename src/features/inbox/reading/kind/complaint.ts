import type { Envelope } from '../message/envelope.ts'
import { fieldValue, parseFields } from '../mime/fields.ts'
import type { Part } from '../mime/part.ts'
import { addressesIn, findPart, type Report, reportText, returnedFields, returnedMessageId } from './report.ts'

// RFC 5965's types, and those of its drafts for leaving a list. Others, such as `not-spam` (RFC 6430) and
// `auth-failure` (RFC 6591), do not say that the mail was unwanted.
const UNWANTED = new Set(['abuse', 'fraud', 'virus', 'other', 'opt-out', 'opt-out-list'])

/** Reads an RFC 5965 feedback report, or the forms that Outlook.com and Apple Mail send instead. */
export function readComplaint({ headers, from, subject, inReplyTo }: Envelope, root: Part): Report | undefined {
  if (fieldValue(headers, 'x-apple-unsubscribe') === 'true')
    return complaint(from ? [from.address] : [], 'opt-out', inReplyTo)

  const returned = returnedFields(root)
  const feedback = findPart(root, /^message\/feedback-report$/)
  const outlookRecipient =
    fieldValue(returned, 'x-hmxmroriginalrecipient') ?? fieldValue(headers, 'x-hmxmroriginalrecipient')
  const isOutlook = /^complaint about message from [\d.:a-f]+$/i.test(subject)
  const isDeclared = root.parameters.get('report-type')?.toLowerCase() === 'feedback-report'
  if (!feedback && !isDeclared && !isOutlook && !outlookRecipient) return undefined

  const fields = parseFields(reportText(feedback))
  const named = fields.filter(({ name }) => name === 'original-rcpt-to' || name === 'removal-recipient')
  const stated = named.flatMap(({ value }) => addressesIn(value))
  const addresses = stated.length > 0 ? stated : addressesIn(outlookRecipient ?? fieldValue(returned, 'to')).slice(0, 1)
  const type = fieldValue(fields, 'feedback-type') || (fieldValue(fields, 'auth-failure') ? 'auth-failure' : 'abuse')
  return complaint(addresses, type, returnedMessageId(root) ?? inReplyTo)
}

export function complaint(addresses: string[], statedType: string, originalMessageId: string | null): Report {
  // The field may have a comment in brackets.
  const type = /[\w-]+/.exec(statedType.slice(0, 200).replace(/\([^()]*\)/g, ''))?.[0].toLowerCase() ?? 'abuse'
  const hard = isUnwanted(type)
  const recipients = [...new Set(addresses)].map((address) => ({ address, hard, status: null, reason: type }))
  return { recipients, originalMessageId, feedbackType: type }
}

/** Whether a feedback report of this type means that the reader wants no more mail. */
export function isUnwanted(feedbackType: string): boolean {
  return UNWANTED.has(feedbackType)
}
