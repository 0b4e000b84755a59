import { parseMessageIds } from '../message/envelope.ts'
import { type Field, fieldValue, parseFields } from '../mime/fields.ts'
import { leavesOf, type Part } from '../mime/part.ts'

export interface ReportedRecipient {
  address: string
  /** Mail to this address should stop: it does not exist, or its owner complained. */
  hard: boolean
  /** An RFC 3463 code such as `5.1.1`, or an SMTP code such as `550`. */
  status: string | null
  /** The server's explanation, or a complaint's feedback type. */
  reason: string | null
}

export interface Report {
  /** Empty if the report names no recipient. */
  recipients: ReportedRecipient[]
  originalMessageId: string | null
  /** Of a complaint, such as `abuse` or `not-spam`. */
  feedbackType?: string
}

/** How much of a report is read. It says what happened near the top, and the rest is the returned mail. */
export const REPORT_LENGTH = 65_536

const RETURNED = /^(message\/(rfc822|global|partial)|(text|message)\/(rfc822|global)-headers?)$/
const ADDRESS = /(?<![\p{L}\d.+=_'-])[\p{L}\d_][\p{L}\d.+=_'-]{0,63}@[\p{L}\d-]{1,63}(?:\.[\p{L}\d-]{1,63}){1,8}/gu

export function addressesIn(text = ''): string[] {
  return text.match(ADDRESS) ?? []
}

export function findPart(root: Part, type: RegExp): Part | undefined {
  return leavesOf(root).find((part) => type.test(part.type))
}

export function reportText(part: Part | undefined): string {
  return part?.content.toString('utf8', 0, REPORT_LENGTH).replace(/[\r\0]/g, '') ?? ''
}

/** The header fields of the original mail, where the report has it attached. */
export function returnedFields(root: Part): Field[] {
  const [header = ''] = reportText(findPart(root, RETURNED)).trimStart().split('\n\n', 1)
  return parseFields(header)
}

export function returnedMessageId(root: Part): string | undefined {
  return parseMessageIds(fieldValue(returnedFields(root), 'message-id'))[0]
}
