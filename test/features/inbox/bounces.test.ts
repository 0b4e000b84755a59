import { expect, test } from 'vitest'
import { liftWrongStops } from '../../../src/features/inbox/wrong-stops.ts'
import { addComment } from '../../support/comments.ts'
import { onEachDatabase } from '../../support/databases.ts'
import { startConversation } from './mail.ts'

function report(type, fields, originalHeaders, to = 'moothall@localhost') {
  const parts = [
    'Content-Type: text/plain\n\nA report about your mail.',
    `Content-Type: message/${type}\n\n${fields}`,
    `Content-Type: text/rfc822-headers\n\n${originalHeaders}`,
  ]
  const head = `From: postmaster@example.org\nTo: ${to}\nSubject: Report\nMessage-ID: <${Math.random()}@example.org>`
  const body = parts.map((part) => `--b\n${part}\n\n`).join('')
  return `${head}\nContent-Type: multipart/report; report-type=${type}; boundary=b\n\n${body}--b--\n`
}

function bounce(originalHeaders, { address = 'ann@example.org', status = '5.1.1', to } = {}) {
  const action = status.startsWith('5') ? 'failed' : 'delayed'
  const fields = `Reporting-MTA: dns; example.org\n\nFinal-Recipient: rfc822; ${address}\nAction: ${action}\nStatus: ${status}`
  return report('delivery-status', fields, originalHeaders, to)
}

async function whoIsTold(app) {
  await addComment(app)
  return (await app.mails()).map(({ to }) => to).sort()
}

const BOTH = ['ann@example.org', 'bo@example.org']

onEachDatabase('reports about our mail', (dialect) => {
  test('a hard bounce stops mail to the address until it is resumed, and is not posted', async () => {
    const app = await startConversation(dialect)
    const { messageId, replyTo } = app.notification
    const message = await app.deliver(bounce(`Message-ID: ${messageId}`, { to: replyTo }))
    expect(message).toMatchObject({ state: 'ignored', reason: 'bounce', detail: 'ann@example.org' })
    expect(await app.comments()).toHaveLength(2)
    expect(await whoIsTold(app)).toEqual(['bo@example.org'])
    const { id } = await app.deliver({})
    await expect(app.inbox.reply(id, { text: 'Hello?' })).rejects.toMatchObject({ code: 'mail_stopped' })
    expect(JSON.stringify(await app.context.db.sql.selectFrom('mh_mail_sent').selectAll().execute())).not.toContain(
      'ann@',
    )
    expect(await app.inbox.resumeMail('ann@example.org')).toBe(true)
    expect(await whoIsTold(app)).toEqual(BOTH)
  })
})

test('a soft bounce, or one that names no mail sent to that address, stops nothing', async () => {
  const app = await startConversation()
  const ours = `Message-ID: ${app.notification.messageId}`
  const reasonOf = async (raw) => (await app.deliver(raw)).reason
  expect(await reasonOf(bounce(ours, { status: '4.2.2' }))).toBe('soft_bounce')
  expect(await reasonOf(bounce('Message-ID: <c2.guess@localhost>'))).toBe('unmatched_bounce')
  expect(await reasonOf(bounce(ours, { address: 'bo@example.org' }))).toBe('unmatched_bounce')
  expect(await whoIsTold(app)).toEqual(BOTH)
})

test('a complaint that hides its maker is traced, even after a provider replaced the Message-ID', async () => {
  const app = await startConversation()
  const complaint = (headers) => report('feedback-report', 'Feedback-Type: abuse\nVersion: 1', headers)
  expect(await app.deliver(complaint('Message-ID: <x@relay.example>'))).toMatchObject({ reason: 'unmatched_complaint' })
  const id = app.notification.headers['X-Moothall-Id']
  await app.deliver(complaint(`Message-ID: <x@relay.example>\nTo: redacted@example.org\nX-Moothall-Id:\n ${id}`))
  expect(await whoIsTold(app)).toEqual(['bo@example.org'])
})

const feedback = (type, { notification }, more = '') =>
  report('feedback-report', `Feedback-Type: ${type}\nVersion: 1${more}`, `Message-ID: ${notification.messageId}`)

function fromSes(complaintFeedbackType, { notification }) {
  const complaint = { complaintFeedbackType, complainedRecipients: [{ emailAddress: 'ann@example.org' }] }
  const mail = { commonHeaders: { messageId: notification.messageId } }
  return {
    from: 'no-reply@sns.amazonaws.com',
    text: JSON.stringify({ notificationType: 'Complaint', complaint, mail }),
  }
}

test('only a report of unwanted mail stops mail, whether or not it names the reader', async () => {
  const app = await startConversation()
  const reports = (type) => [
    feedback(type, app),
    feedback(type, app, '\nOriginal-Rcpt-To: <ann@example.org>'),
    fromSes(type, app),
  ]
  for (const raw of ['not-spam', 'auth-failure', 'Not-Spam (moved to inbox)', 'dkim'].flatMap(reports)) {
    expect(await app.deliver(raw)).toMatchObject({ reason: 'no_complaint', detail: 'ann@example.org' })
  }
  expect(await whoIsTold(app)).toEqual(BOTH)
  for (const raw of ['abuse', 'fraud', 'virus', 'other', ''].flatMap(reports)) {
    expect(await app.deliver(raw)).toMatchObject({ reason: 'complaint' })
    expect(await app.inbox.resumeMail('ann@example.org')).toBe(true)
  }
})

onEachDatabase('stops that an earlier release made', (dialect) => {
  test('are lifted where no report was a complaint', async () => {
    const app = await startConversation(dialect)
    const { sql } = app.context.db
    const stops = {
      'named@example.org': ['not-spam'],
      'hidden@example.org': ['', 'auth-failure'],
      'later@example.org': ['not-spam', 'not-spam', 'abuse'],
      'unknown@example.org': [''],
      'angry@example.org': ['abuse'],
    }
    for (const [email, [detail, ...reports]] of Object.entries(stops)) {
      await sql.insertInto('mh_mail_stops').values({ email, kind: 'complaint', detail, created_at: 1 }).execute()
      for (const type of reports) {
        const { id } = await app.deliver(feedback(type, { notification: { messageId: '<old@example.com>' } }))
        await sql
          .updateTable('mh_mail_messages')
          .set({ reason: 'complaint', detail: email })
          .where('id', '=', id)
          .execute()
      }
    }
    await liftWrongStops(app.context)
    const left = await sql.selectFrom('mh_mail_stops').select('email').orderBy('email').execute()
    expect(left.map(({ email }) => email)).toEqual(['angry@example.org', 'later@example.org', 'unknown@example.org'])
  })
})

test('an auto-reply and our own notification are neither posted nor answered', async () => {
  const app = await startConversation()
  const away = await app.answer({ subject: 'Out of office', headers: { 'Auto-Submitted': 'auto-replied' } })
  const returned = await app.deliver(app.notification, { recipients: [app.notification.replyTo] })
  expect([away, returned]).toMatchObject([
    { state: 'ignored', reason: 'auto_reply' },
    { state: 'ignored', reason: 'own_mail' },
  ])
  expect(await app.comments()).toHaveLength(2)
  expect(await app.mails()).toEqual([])
})
