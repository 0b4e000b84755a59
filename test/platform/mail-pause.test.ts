import { expect, onTestFinished, test, vi } from 'vitest'
import { examine } from '../../src/cli/doctor/index.ts'
import { forumFor, forumOf } from '../../src/features/forum/index.ts'
import { onEachDatabase } from '../support/databases.ts'
import { travel } from '../support/ground.ts'
import { signIn } from '../support/people.ts'
import { freePort } from '../support/ports.ts'
import { startMoothall } from '../support/server.ts'
import { startSmtp } from '../support/smtp.ts'

const FROM = 'talk@blog.example'
const HOOKS = { connect: 'onConnect', auth: 'onAuth', from: 'onMailFrom', to: 'onRcptTo' }
const refusal = (reply) => Object.assign(new Error(reply.slice(4)), { responseCode: Number(reply.slice(0, 3)) })

/** A server that gives `self.reply` at one stage, to the recipients that `self.only` matches. */
async function refusingSmtp(stage, reply) {
  const self = { reply, only: /./, refusals: 0, delivered: [] }
  const verdict = (at, to = '?') => {
    if (at !== stage || !self.reply || !self.only.test(to)) return null
    self.refusals++
    return refusal(self.reply.replace(/\bTO\b/, to))
  }
  const hook = (at) => [HOOKS[at], (...given) => given.at(-1)(verdict(at, given[0].address), { user: 'us' })]
  const { url } = await startSmtp({
    allowInsecureAuth: true,
    ...Object.fromEntries(Object.keys(HOOKS).map(hook)),
    async onData(stream, { envelope }, done) {
      await stream.toArray()
      const error = verdict('data', envelope.rcptTo[0].address)
      if (!error) self.delivered.push(envelope.rcptTo[0].address)
      done(error)
    },
  })
  return Object.assign(self, { mail: { smtp: url.replace('//', '//us:hunter2@'), from: FROM } })
}

async function queue({ context: { mailer, db, jobs } }, recipients, { urgent, from = FROM } = {}) {
  const mails = recipients.map((to) => ({ to, from, subject: 'Hi', text: 'Hi', messageId: mailer.messageId() }))
  await db.write((tx) => (urgent ? mailer.queueUrgent(tx, mails[0]) : mailer.queue(tx, ...mails)))
  await jobs.drain()
}

const jobsOf = ({ context }) => context.db.sql.selectFrom('mh_jobs').selectAll().execute()
const readers = (count) => Array.from({ length: count }, (_, index) => `r${index}@example.com`)
const SES =
  '554 Message rejected: Email address is not verified. The following identities failed the check in region EU:'

test.each([
  ['quota', 'data', '550 5.4.5 Daily user sending limit exceeded. - gsmtp'],
  ['quota', 'data', '554 5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException'],
  ['quota', 'data', '454 Throttling failure: Daily message quota exceeded.'],
  ['sender', 'to', `553 5.7.1 <${FROM}>: Sender address rejected: not owned by user us`],
  ['sender', 'to', '554 5.7.1 <unknown[192.0.2.1]>: Client host rejected: Access denied'],
  ['sender', 'to', '454 4.7.1 <TO>: Relay access denied'],
  ['sender', 'data', `${SES} ${FROM}`],
  ['sender', 'data', `${SES} TO, ${FROM}`],
  ['sender', 'data', '554 5.2.252 SendAsDenied; us not allowed to send as talk'],
  ['sender', 'from', '550 5.7.1 Not from here'],
  ['login', 'auth', '535 5.7.8 Username and Password not accepted: hunter2'],
  ['login', 'from', '530 5.7.57 Client not authenticated to send mail'],
  ['connection', 'connect', '421 4.7.0 Try again later, closing connection'],
  ['connection', 'to', '421 4.4.2 Closing'],
  ['connection', 'data', '432 4.3.2 Concurrent connections limit exceeded'],
])('mail is paused for the %s when the answer to %s is %s', async (cause, stage, reply) => {
  const smtp = await refusingSmtp(stage, reply)
  const app = await startMoothall('sqlite', { mail: smtp.mail })
  await queue(app, readers(1))
  const pause = await app.context.mailer.pause.current()
  expect(pause).toMatchObject({ cause, reason: expect.stringContaining(reply.slice(0, 9)) })
  expect(await jobsOf(app)).toMatchObject([{ attempts: 0, run_at: expect.any(Number), last_error: pause.reason }])
  expect(app.log.warn.mock.calls).toEqual([[{ cause }, expect.stringContaining(pause.reason)]])
  expect(pause.reason).not.toContain('hunter2')
})

test.each([
  ['to', '550 5.1.1 <TO>: Recipient address rejected: User unknown', {}],
  ['to', '552 5.2.2 The email account that you tried to reach is over quota', {}],
  ['to', '550 5.1.1 <TO> is unknown', { to: 'SendAsDenied@example.com' }],
  ['to', '550 5.1.1 <TO>: Recipient address rejected: undeliverable address: host said: Relay access denied', {}],
  ['data', `${SES} TO`, {}],
  ['data', '554 5.7.1 Message rejected as spam', {}],
  ['from', '552 5.3.4 Message size exceeds fixed limit', {}],
  ['from', '550 5.7.1 Not from here', { from: 'other@blog.example' }],
])('only that mail is given up when the answer to %s is %s', async (stage, reply, { to = 'a@example.com', from }) => {
  const app = await startMoothall('sqlite', { mail: (await refusingSmtp(stage, reply)).mail })
  await queue(app, [to], { from })
  expect(await app.context.mailer.pause.current()).toBeUndefined()
  expect(await jobsOf(app)).toMatchObject([{ run_at: null }])
})

onEachDatabase('paused mail', (dialect) => {
  test('is probed by one mail between all processes, after a growing wait, and then all goes out', async () => {
    const smtp = await refusingSmtp('auth', '535 5.7.8 Wrong password')
    const app = await startMoothall(dialect, { mail: smtp.mail })
    await queue(app, readers(20))
    expect(smtp.refusals).toBeLessThanOrEqual(3)

    const { data, database } = app.settings
    const other = await startMoothall(dialect, { mail: smtp.mail, data, database })
    async function loginsAfter(seconds) {
      smtp.refusals = 0
      travel(seconds * 1000)
      await Promise.all([app, other].map(({ context }) => context.jobs.drain()))
      return smtp.refusals
    }
    expect([await loginsAfter(0), await loginsAfter(33), await loginsAfter(33), await loginsAfter(33)]).toEqual([
      0, 1, 0, 1,
    ])
    expect(new Set((await jobsOf(app)).map(({ attempts }) => attempts))).toEqual(new Set([0]))

    smtp.reply = null
    await loginsAfter(125)
    expect(smtp.delivered.sort()).toEqual(readers(20).sort())
    expect([await jobsOf(app), await app.context.mailer.pause.current()]).toEqual([[], undefined])
  })
})

test('recipients whose refusal looks like a fault of the transport pause other mail only once', async () => {
  const smtp = Object.assign(await refusingSmtp('to', '554 5.7.1 <TO>: Relay access denied'), { only: /^bad/ })
  const app = await startMoothall('sqlite', { mail: smtp.mail })
  // The clock stands still, so that a slow machine does not use up the good mail's head start.
  vi.useFakeTimers({ toFake: ['Date'] })
  onTestFinished(() => vi.useRealTimers())
  for (const to of ['bad1@example.com', 'bad2@example.com', 'good@example.com']) {
    await queue(app, [to], { urgent: to.startsWith('bad') })
    vi.setSystemTime((await app.context.mailer.pause.current())?.retryAt ?? Date.now())
  }
  expect(smtp.delivered).toEqual(['good@example.com'])

  travel(3_600_000)
  await app.context.jobs.drain()
  await queue(app, ['next@example.com'])
  expect(smtp.delivered).toHaveLength(2)
  expect(await app.context.mailer.pause.current()).toBeUndefined()
  expect((await jobsOf(app)).map(({ attempts }) => attempts > 0)).toEqual([true, true])
})

test('a restart with other settings tries paused mail at once', async () => {
  const app = await startMoothall('sqlite', { mail: { smtp: `smtp://127.0.0.1:${await freePort()}` } })
  await queue(app, readers(1))
  expect(await app.context.mailer.pause.current()).toMatchObject({ cause: 'connection' })
  const mended = await startMoothall('sqlite', { data: app.settings.data })
  expect(await mended.mails()).toHaveLength(1)
})

test('the admin is told in the overview, the outbox and the doctor, and can try again now', async () => {
  const smtp = await refusingSmtp('data', '550 5.4.5 Daily <b>user</b> sending limit exceeded')
  const app = await startMoothall('sqlite', { mail: smtp.mail })
  const headers = { ...(await signIn(app, { role: 'admin' })).headers, origin: app.url }
  await queue(app, readers(1))
  for (const path of ['/admin', '/admin/outbox']) {
    const { text } = await app.request(path, { headers })
    expect(text).toMatch(/sending quota is used up.*550 5\.4\.5 Daily &lt;b&gt;.*Try again now/s)
  }
  expect((await app.request('/api/v1/admin/outbox', { headers })).json.mailPause).toMatchObject({ cause: 'quota' })
  expect(await examine(async () => app.settings)).toContainEqual({
    ...{ check: 'mail', status: 'problem', message: expect.stringContaining('550 5.4.5') },
    advice: expect.stringMatching(/quota.*\/admin\/outbox/),
  })

  smtp.reply = null
  expect((await app.request('/admin/outbox/resume', { form: {}, headers })).status).toBe(303)
  await app.context.jobs.drain()
  expect(smtp.delivered).toEqual(readers(1))
  expect((await app.request('/admin', { headers })).text).not.toContain('Try again now')
})

test("the outbox says how much mail waits, and whom a group's mail is for", async () => {
  const smtp = await refusingSmtp('data', '550 5.4.5 Daily user sending limit exceeded')
  const app = await startMoothall('sqlite', { mail: smtp.mail })
  const [admin, reader] = [await signIn(app, { role: 'admin' }), await signIn(app, { email: 'cy@example.com' })]
  await forumOf(app.context).createGroup({ slug: 'tools', name: 'Tools' })
  await forumFor(app.context, reader.viewer).followGroup('tools', 'immediate')
  await forumFor(app.context, admin.viewer).start('tools', { title: 'Saws', body: 'Who has one?' })
  await app.context.jobs.drain()
  await queue(app, readers(2))
  const { text } = await app.request('/admin/outbox', { headers: admin.headers })
  expect(text).toMatch(/Mails waiting, at least: 3.*Mail to cy@example.com/s)
  expect(text).not.toContain('four days')
})
