import { z } from 'zod'
import { callback, section } from '../config/index.ts'
import type { Mail } from './mail.ts'

/** As many mails are composed at once, which must not hold up readers. */
export const MAX_CONNECTIONS = 20
const SENDER = /^([^<>\r\n]*<[^<>\s@]+@[^<>\s@]+>|[^<>\s@]+@[^<>\s@]+)$/

export const mailSettings = {
  mail: section({
    from: z.string().regex(SENDER, 'expected Name <talk@example.com>').optional(),
    contact: z.string().optional(),
    html: z.boolean().default(true),
    smtp: z.url({ protocol: /^smtps?$/, error: 'expected smtp://user:password@host:587 (SMTP_URL)' }).optional(),
    /** For each process. One of them is kept for mail that a person is waiting for. */
    connections: z.int().min(1).max(MAX_CONNECTIONS).optional(),
    /** The host's own mailer. If it throws, the mail is tried again. */
    send: callback<(mail: Mail) => unknown>().optional(),
  }).prefault({}),
}
