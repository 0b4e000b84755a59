import { z } from 'zod'
import { addressWith, adminDone, adminPage } from '../../../http/admin/index.ts'
import { checkbox, instant, optional, routesOf, rowId, wholeNumber } from '../../../http/index.ts'
import { permalink } from '../../comments/index.ts'
import { fileUrl } from '../../files/index.ts'
import { type Call, type Context, operation, route } from '../context.ts'
import type { MailMessage, MailSummary } from '../messages/message.ts'
import { countByState, getMessage, listSummaries, markRead, rawMessage } from '../messages/message.ts'
import { processMessage, RETRYABLE_STATES, retryMessage } from '../messages/process.ts'
import { removeMessage } from '../messages/remove.ts'
import { shortened } from '../messages/shortened.ts'
import { MAIL_STATES, type MailState } from '../tables.ts'

const HOME = '/admin/mail'
const API = `/api/v1${HOME}`
const PAGE_SIZE = 50
const MAX_HEADERS_SHOWN = 1000
const TINTS: Partial<Record<MailState, string>> = {
  posted: 'good',
  held: 'warn',
  unconfirmed: 'warn',
  refused: 'danger',
  failed: 'danger',
}

const text = z.string()
const maybe = text.nullable()
const byId = z.object({ id: rowId })
const address = z.object({ name: text, address: text })

const summaryJson = z.object({
  id: z.int(),
  mailbox: text,
  direction: z.enum(['incoming', 'outgoing']),
  route: text,
  recipient: text,
  sender: maybe,
  subject: text,
  messageId: maybe,
  inReplyToId: z.int().nullable(),
  size: z.int(),
  storedAt: instant,
  readAt: instant.nullable(),
  state: z.enum(MAIL_STATES),
  reason: maybe,
  detail: maybe,
  block: z.object({ kind: text, value: text }).nullable().describe('The blocklist entry that refused it.'),
  attempts: z.int(),
  lastError: maybe,
  commentId: z.int().nullable(),
})
const messageJson = summaryJson.extend({
  kind: z.enum(['message', 'auto-reply', 'bounce', 'complaint']),
  headers: z.array(z.object({ name: text, value: text })),
  from: address.nullable(),
  to: z.array(address),
  cc: z.array(address),
  text,
  html: maybe.describe('As sent, and not sanitized.'),
  reply: text,
  trimmed: z.array(z.object({ kind: z.enum(['history', 'signature']), text })),
  attachments: z.array(z.object({ name: text, size: z.int(), url: text })),
})

function withFileUrls({ context }: { context: Context }, message: MailMessage): object {
  const files = message.attachments.map(({ file }) => file)
  const attachments = files.map((file) => ({ name: file.name, size: file.size, url: fileUrl(context, file) }))
  return { ...message, attachments }
}

function describe({ context, viewer, t }: Call, message: MailSummary): object {
  const { reason, detail, block, state, commentId, lastError } = message
  const key = `inbox.reason.${reason}`
  const why = context.catalogue.has(key, viewer.locale) ? t(key, { detail }) : detail
  return {
    ...message,
    label: t(`inbox.state.${state}`),
    tint: TINTS[state],
    why: block ? t('inbox.blockedBy', { value: block.value }) : (why ?? (state === 'waiting' ? lastError : null)),
    comment: commentId && permalink(context, commentId),
    retryable: RETRYABLE_STATES.includes(state),
  }
}

const drawMessage = (call: Call) => call.drawPage(`${HOME}/${call.id()}`)

const list = operation({
  access: 'admin',
  input: z.object({
    state: optional(z.enum(MAIL_STATES)),
    mailbox: optional(text),
    sender: optional(text),
    cursor: optional(wholeNumber),
  }),
  async run({ context }, filters) {
    const found = await listSummaries(context.db.sql, { ...filters, before: filters.cursor, limit: PAGE_SIZE + 1 })
    const messages = found.slice(0, PAGE_SIZE)
    return { messages, next: found.length > PAGE_SIZE ? (messages.at(-1)?.id ?? null) : null }
  },
  api: {
    method: 'GET',
    path: API,
    summary: 'List stored mail, newest first',
    output: z.object({ messages: z.array(summaryJson), next: z.int().nullable() }),
  },
  page: {
    path: HOME,
    async show(call, { messages: found, next }, filters) {
      const counts = await countByState(call.context)
      const tabs = [undefined, ...MAIL_STATES.filter((state) => counts.has(state))].map((state) => ({
        href: addressWith(call, { state }),
        label: call.t(`inbox.state.${state ?? 'all'}`),
        current: state === filters.state,
      }))
      const messages = found.map((message) => describe(call, message))
      return adminPage(call, 'inbox/messages', { messages, next, anyMail: counts.size > 0, filters, tabs })
    },
  },
})

const read = operation({
  access: 'admin',
  input: byId,
  run: ({ context }, { id }) => getMessage(context, id),
  api: { method: 'GET', path: `${API}/:id`, summary: 'Read a stored message', output: messageJson, view: withFileUrls },
  page: {
    path: `${HOME}/:id`,
    show: async (call, message) =>
      adminPage(call, 'inbox/message', {
        message: {
          ...describe(call, message),
          ...shortened(message),
          headers: message.headers.slice(0, MAX_HEADERS_SHOWN),
        },
        files: message.attachments.map(({ file }) => ({ name: file.name, href: fileUrl(call.context, file) })),
        replies: await listSummaries(call.context.db.sql, { repliesTo: message.id }),
      }),
  },
})

const download = route({
  method: 'GET',
  path: `${HOME}/:id/raw`,
  access: 'admin',
  async handle(call) {
    const headers = {
      'content-type': 'application/octet-stream',
      'content-disposition': `attachment; filename="message-${call.id()}.eml"`,
    }
    return new Response(await rawMessage(call.context, call.id()), { headers })
  },
})

const downloadByApi = route({
  ...download,
  path: `${API}/:id/raw`,
  api: { summary: 'Download a stored message', responses: { 200: 'Its raw bytes' } },
})

const retry = operation({
  access: 'admin',
  input: byId,
  async run({ context }, { id }) {
    await retryMessage(context, id)
    // The message itself records a failure.
    await processMessage(context, id).catch(() => {})
    return getMessage(context, id)
  },
  api: {
    method: 'POST',
    path: `${API}/:id/retry`,
    summary: 'Process a message again',
    output: messageJson,
    view: withFileUrls,
  },
  form: {
    path: `${HOME}/:id/retry`,
    page: drawMessage,
    done(call, { id, state }) {
      if (state === 'posted') return adminDone(call, `${HOME}/${id}`, call.t('inbox.message.retried'))
      const tone = TINTS[state] === 'danger' ? 'danger' : 'warn'
      return adminDone(call, `${HOME}/${id}`, call.t('inbox.message.notPosted'), { tone })
    },
  },
})

const mark = operation({
  access: 'admin',
  input: byId.extend({ read: z.boolean() }),
  run: ({ context }, { id, read }) => markRead(context, id, read),
  api: { method: 'PATCH', path: `${API}/:id`, summary: 'Mark a message read or unread' },
})

/** The form leaves the field out to mean "unread". */
const markByForm = operation({
  ...mark,
  input: byId.extend({ read: checkbox }),
  api: undefined,
  form: { path: `${HOME}/:id/read`, page: drawMessage, done: (call, _, { id }) => call.redirect(`${HOME}/${id}`) },
})

const remove = operation({
  access: 'admin',
  input: byId,
  run: ({ context }, { id }) => removeMessage(context, id),
  log: (_, { id }) => ({ action: 'mail.deleted', subject: String(id) }),
  api: { method: 'DELETE', path: `${API}/:id`, summary: 'Delete a message and its attachments' },
  form: {
    path: `${HOME}/:id/delete`,
    page: (call) => call.drawPage(HOME),
    done: (call) => adminDone(call, HOME, call.t('inbox.message.deleted')),
  },
})

export const messageRoutes = routesOf(list, read, download, downloadByApi, retry, mark, markByForm, remove)
