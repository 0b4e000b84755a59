import { z } from 'zod'
import { adminDone, adminPage } from '../../../http/admin/index.ts'
import { instant, optional, routesOf, wholeNumber } from '../../../http/index.ts'
import { operation } from '../context.ts'
import { countGivenUp, listFailedJobs, mailPauseOf, settleJobs } from '../failed-jobs.ts'
import { adminApi } from './admin-api.ts'

const PAGE = '/admin/outbox'

const jobJson = z.object({
  id: z.int(),
  kind: z.string(),
  to: z.string().nullable(),
  error: z.string().nullable(),
  attempts: z.int(),
  createdAt: instant,
  nextAttemptAt: instant.nullable().describe('Null once it has been given up.'),
})
const countJson = z.object({ count: z.int() })
const pauseJson = z.object({
  cause: z.enum(['connection', 'login', 'sender', 'quota']),
  error: z.string(),
  since: instant,
  nextAttemptAt: instant,
})
const listJson = z.object({
  jobs: z.array(jobJson),
  next: z.int().nullable(),
  mailPause: pauseJson.nullable().describe('Set while the mail server takes no mail.'),
})

const list = operation({
  access: 'admin',
  input: z.object({ cursor: optional(wholeNumber) }),
  run: async ({ context }, { cursor }) => ({
    ...(await listFailedJobs(context, cursor)),
    mailPause: await mailPauseOf(context),
  }),
  api: adminApi('GET', '/outbox', 'List the jobs that have failed', listJson),
  page: {
    path: PAGE,
    show: async (call, found) =>
      adminPage(call, 'admin/outbox', { ...found, givenUp: await countGivenUp(call.context) }),
  },
})

const retryOrDiscard = operation({
  access: 'admin',
  input: z.object({ action: z.enum(['retry', 'discard']), id: optional(wholeNumber) }),
  run: async (caller, choice) => ({ count: await settleJobs(caller, choice) }),
  api: adminApi('POST', '/outbox', 'Retry or discard one failed job, or all that were given up', countJson),
  form: {
    path: PAGE,
    done: (call, result, { action }) => adminDone(call, PAGE, call.t(`admin.outbox.done.${action}`, result)),
  },
})

const resumeMail = operation({
  access: 'admin',
  run: ({ context }) => context.mailer.pause.lift(),
  api: { method: 'POST', path: '/api/v1/admin/outbox/resume', summary: 'Try paused mail again now' },
  form: { path: `${PAGE}/resume`, done: (call) => adminDone(call, PAGE, call.t('mail.pause.resumed')) },
})

export const outboxRoutes = routesOf(list, retryOrDiscard, resumeMail)
