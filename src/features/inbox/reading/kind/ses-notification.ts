import { z } from 'zod'
import { type Envelope, parseMessageIds } from '../message/envelope.ts'
import type { Classification } from './classify.ts'
import { complaint } from './complaint.ts'
import { failure } from './failure.ts'
import { REPORT_LENGTH } from './report.ts'

const recipients = z.array(
  z.object({ emailAddress: z.string(), status: z.string().optional(), diagnosticCode: z.string().optional() }),
)
const notification = z.object({
  mail: z.object({ commonHeaders: z.object({ messageId: z.string().optional() }).optional() }),
  bounce: z.object({ bounceType: z.string(), bouncedRecipients: recipients }).optional(),
  complaint: z.object({ complaintFeedbackType: z.string().nullish(), complainedRecipients: recipients }).optional(),
})
const wrapper = z.object({ Message: z.string() })

/** Amazon SES can report through SNS. The body is then a JSON document, which may be wrapped in another. */
export function readSesNotification({ from }: Envelope, text: string): Classification | undefined {
  if (!/@sns\.amazonaws\.com$/i.test(from?.address ?? '')) return undefined
  const outer = parseJson(text.slice(0, REPORT_LENGTH))
  const inner = wrapper.safeParse(outer).data?.Message
  const { data } = notification.safeParse(inner ? parseJson(inner) : outer)
  const originalMessageId = parseMessageIds(data?.mail.commonHeaders?.messageId)[0] ?? null
  if (data?.complaint) {
    const addresses = data.complaint.complainedRecipients.map(({ emailAddress }) => emailAddress)
    const type = data.complaint.complaintFeedbackType || 'abuse'
    return { kind: 'complaint', report: complaint(addresses, type, originalMessageId) }
  }
  if (!data?.bounce) return undefined
  const hard = data.bounce.bounceType === 'Permanent'
  const failed = data.bounce.bouncedRecipients.map(({ emailAddress, status, diagnosticCode = '' }) => ({
    ...failure(emailAddress, diagnosticCode, { status }),
    hard,
  }))
  return { kind: 'bounce', report: { recipients: failed, originalMessageId } }
}

function parseJson(text: string): unknown {
  try {
    // Sendmail breaks an overlong line with "!", a line feed and a space.
    return JSON.parse(text.slice(0, text.lastIndexOf('}') + 1).replaceAll('!\n ', ''))
  } catch {
    return undefined
  }
}
