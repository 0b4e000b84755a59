import { expect, onTestFinished, test, vi } from 'vitest'
import { connectionsFor } from '../../src/platform/mailer/smtp-address.ts'
import { startForum } from '../features/forum/setup.ts'
import { onEachDatabase } from '../support/databases.ts'
import { travel } from '../support/ground.ts'
import { startMoothall } from '../support/server.ts'
import { startSmtp } from '../support/smtp.ts'

const askForLink = (app, email) => app.request('/sign-in/link', { form: { email }, headers: { origin: app.url } })

onEachDatabase('a sign-in link', (dialect) => {
  test('passes mail to subscribers that has taken every connection it may', async () => {
    let release = null
    const released = new Promise((resolve) => (release = resolve))
    const smtp = await startSmtp({ answer: ({ subject }) => (subject.includes('Pears') ? released : true) })
    const app = await startForum(dialect, { mail: { smtp: smtp.url, connections: 3 } })
    onTestFinished(() => release(true))
    for (const name of ['Bo', 'Cy', 'Di', 'Ed'])
      await (await app.person(name)).forum.followGroup('orchard', 'immediate')
    await (await app.person('Ada')).start('Pears')
    app.context.jobs.start()
    await vi.waitFor(() => expect(smtp.received).toHaveLength(2), 10_000)

    await askForLink(app, 'new@example.com')
    await vi.waitFor(() => expect(smtp.received[2]?.recipients).toEqual(['new@example.com']), 10_000)
    release(true)
    await app.context.jobs.drain()
    expect([smtp.received.length, smtp.connections.length]).toEqual([5, 3])
  })
})

test('a link that expired while its mail waited is not sent', async () => {
  const app = await startMoothall()
  await askForLink(app, 'late@example.com')
  travel(3_500_000)
  await askForLink(app, 'ada@example.com')
  travel(200_000)
  const mails = await app.mails()
  expect(mails.map(({ to }) => to)).toEqual(['ada@example.com'])
  expect(mails[0]).not.toHaveProperty('expiresAt')
  expect(app.log.warn.mock.calls).toEqual([[{}, expect.stringContaining('its link expired')]])
})

test.each([
  ['smtp://mail.example', undefined, 4],
  ['smtp://smtp.office365.com:587', undefined, 3],
  ['smtp://mail.example?maxConnections=2', undefined, 2],
  ['smtp://mail.example?maxConnections=2', 9, 9],
])('%s with the setting %s gets %i connections', (smtp, connections, expected) => {
  expect(connectionsFor({ smtp, connections })).toBe(expected)
})
