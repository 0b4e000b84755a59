import { once } from 'node:events'
import { createServer } from 'node:http'
import { expect, onTestFinished, test } from 'vitest'
import { examine } from '../../src/cli/doctor/index.ts'
import { greetingName, oauthIn } from '../../src/platform/mailer/smtp-address.ts'
import { travel } from '../support/ground.ts'
import { startMoothall } from '../support/server.ts'
import { startSmtp } from '../support/smtp.ts'

async function send({ context: { mailer, db, jobs } }, count = 1) {
  const mail = { to: 'ada@example.com', from: mailer.from, subject: 'Hi', text: 'Hi', messageId: mailer.messageId() }
  await db.write((tx) => mailer.queue(tx, ...Array(count).fill(mail)))
  await jobs.drain()
}

test.each([
  ['', 'talk.example'],
  ['?name=relay.example', 'relay.example'],
])('with %j after the address we greet as %s', async (query, name) => {
  const smtp = await startSmtp()
  await send(await startMoothall('sqlite', { url: 'https://talk.example', mail: { smtp: smtp.url + query } }))
  expect(smtp.connections.map(({ hostNameAppearsAs }) => hostNameAppearsAs)).toEqual([name])
})

test.each(['http://127.0.0.1:3000', 'http://localhost', 'http://[::1]'])(
  "at %s we greet as the sender's domain",
  (url) => {
    expect(greetingName(url, 'Talk <talk@blog.example>')).toBe('blog.example')
  },
)

/** A token endpoint that replaces refresh tokens as Microsoft's does, and an SMTP server that takes its latest token. */
async function startProvider(options) {
  const self = { requests: [], failing: false, valid: null }
  const server = createServer(async (request, response) => {
    const form = Object.fromEntries(new URLSearchParams(Buffer.concat(await request.toArray()).toString()))
    const number = self.requests.push(form)
    self.valid = `access-${number}`
    const tokens = {
      access_token: self.valid,
      expires_in: 3599,
      refresh_token: form.refresh_token && `refresh-${number}`,
    }
    const refusal = {
      error: 'invalid_client',
      error_description: `AADSTS7000215: Invalid secret ${form.client_secret}`,
    }
    response.writeHead(self.failing ? 401 : 200).end(JSON.stringify(self.failing ? refusal : tokens))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  const { url, received } = await startSmtp({
    authMethods: ['XOAUTH2'],
    authOptional: false,
    allowInsecureAuth: true,
    onAuth({ username, accessToken }, _session, done) {
      if (username === 'talk@firm.example' && accessToken === self.valid) return done(null, { user: username })
      done(Object.assign(new Error(`5.7.3 Authentication unsuccessful ${accessToken}`), { responseCode: 535 }))
    },
  })
  const token_url = `http://127.0.0.1:${server.address().port}/token`
  const query = new URLSearchParams({ client_id: 'app', client_secret: 'top+secret', token_url, ...options })
  return Object.assign(self, { received, mail: { smtp: `${url.replace('//', '//talk%40firm.example@')}?${query}` } })
}

test.each([
  [
    'Microsoft 365, as the application',
    { tenant_id: 't' },
    'client_credentials',
    'https://outlook.office365.com/.default',
  ],
  [
    'Microsoft 365, as the user',
    { tenant_id: 't', refresh_token: 'first' },
    'refresh_token',
    'https://outlook.office.com/SMTP.Send offline_access',
  ],
  ['Gmail', { refresh_token: 'first' }, 'refresh_token', undefined],
])('one token serves all connections to %s', async (_name, options, grant_type, scope) => {
  const provider = await startProvider(options)
  await send(await startMoothall('sqlite', { mail: provider.mail }), 5)
  expect(provider.received).toHaveLength(5)
  const { refresh_token } = options
  expect(provider.requests).toEqual([
    { grant_type, scope, refresh_token, client_id: 'app', client_secret: 'top+secret' },
  ])
})

test('a replaced refresh token is kept encrypted, and used by later processes until the setting changes', async () => {
  const provider = await startProvider({ tenant_id: 't', refresh_token: 'first' })
  const app = await startMoothall('sqlite', { mail: provider.mail })
  await send(app)
  travel(3_600_000)
  expect(await examine(async () => app.settings)).toContainEqual(
    expect.objectContaining({ check: 'mail', status: 'ok' }),
  )
  const mail = { smtp: provider.mail.smtp.replace('first', 'another') }
  await send(await startMoothall('sqlite', { data: app.settings.data, mail }))
  expect(provider.requests.map(({ refresh_token }) => refresh_token)).toEqual(['first', 'refresh-1', 'another'])
  expect(JSON.stringify(await app.context.db.sql.selectFrom('mh_notes').selectAll().execute())).not.toMatch(
    /refresh-\d/,
  )
})

test('a refused secret or token pauses mail, is not logged, and is not used again', async () => {
  const provider = Object.assign(await startProvider({ tenant_id: 't' }), { failing: true })
  const app = await startMoothall('sqlite', { mail: provider.mail })
  const tryAgain = () => app.context.mailer.pause.lift().then(() => app.context.jobs.drain())
  await send(app)
  provider.failing = false
  // The doctor's token is cached in this process, and the provider then revokes it.
  await examine(async () => app.settings)
  provider.valid = null
  await tryAgain()
  expect(app.log.warn.mock.calls).toEqual([
    [{ cause: 'login' }, expect.stringMatching(/AADSTS7000215: Invalid secret \*\*\*/)],
    [{ cause: 'login' }, expect.stringMatching(/535 5.7.3 Authentication unsuccessful \*\*\*/)],
  ])
  await tryAgain()
  expect(provider.received).toHaveLength(1)
})

test.each([
  ['smtp.office365.com', '&tenant_id=t', 'https://login.microsoftonline.com/t/oauth2/v2.0/token'],
  ['smtp.office365.us', '&tenant_id=t', 'https://login.microsoftonline.us/t/oauth2/v2.0/token'],
  ['smtp.gmail.com', '&refresh_token=r', 'https://oauth2.googleapis.com/token'],
])('%s has its own token endpoint', (host, more, tokenUrl) => {
  expect(oauthIn(new URL(`smtp://a@${host}?client_id=c&client_secret=s${more}`))).toMatchObject({ tokenUrl })
})

test.each([
  ['smtp://a@127.0.0.1?tenant_id=t&client_secret=hunter2', /also needs: client_id/],
  ['smtp://127.0.0.1?client_id=c&client_secret=hunter2', /mailbox as its user/],
  ['smtp://a@127.0.0.1?client_id=c&client_secret=hunter2', /token_url/],
  ['hunter2', /expected smtp:/],
])('%s is refused at the start, without its secret', async (smtp, advice) => {
  const error = await startMoothall('sqlite', { mail: { smtp } }).catch((thrown) => thrown)
  expect(error.message).toMatch(advice)
  expect(error.message).not.toContain('hunter2')
})
