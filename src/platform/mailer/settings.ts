import { z } from 'zod'
import { callback, section } from '../config/index.ts'
import type { Mail } from './mail.ts'
import { MAX_CONNECTIONS, oauthIn } from './smtp-address.ts'

const SENDER = /^([^<>\r\n]*<[^<>\s@]+@[^<>\s@]+>|[^<>\s@]+@[^<>\s@]+)$/

const smtpUrl = z
  .url({ protocol: /^smtps?$/, error: 'expected smtp://user:password@host:587 (SMTP_URL)', abort: true })
  .superRefine((url, check) => {
    const oauth = oauthIn(new URL(url))
    if (typeof oauth === 'string') check.addIssue(`${oauth.replace(/\.$/, '')} (SMTP_URL)`)
  })

export const mailSettings = {
  mail: section({
    from: z.string().regex(SENDER, 'expected Name <talk@example.com>').optional(),
    contact: z.string().optional(),
    html: z.boolean().default(true),
    smtp: smtpUrl.optional(),
    /** For each process. One of them is kept for mail that a person is waiting for. */
    connections: z.int().min(1).max(MAX_CONNECTIONS).optional(),
    /** The host's own mailer. If it throws, the mail is tried again. */
    send: callback<(mail: Mail) => unknown>().optional(),
  }).prefault({}),
}
