import assert from 'node:assert/strict'
import { createHmac, randomBytes, randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { mkdirSync, renameSync, writeFileSync } from 'node:fs'
import { connect } from 'node:net'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import { addMailbox } from '../../dist/features/inbox/index.js'
import { LOOPBACK } from '../load/connection.js'
import { freePort } from '../servers/process.js'

const SIZE = 25 * 2 ** 20
const TO = 'talk@example.com'
const SECRET = 'bench:not-a-secret'
const listener = { port: await freePort() }
const settings = {
  inbox: { listener, pollSeconds: 1, webhooks: { mailgun: SECRET, postmark: SECRET, sendgrid: SECRET } },
}

const filled = (line, size = SIZE) => line.repeat(size / Buffer.byteLength(line))
const file = (size) =>
  `Content-Type: application/octet-stream\r\nContent-Transfer-Encoding: base64\r\n\r\n${randomBytes(size * 0.73)
    .toString('base64')
    .replace(/.{76}/g, '$&\r\n')}`
const mixed = (parts) =>
  `Content-Type: multipart/mixed; boundary=b\r\n\r\n${parts.map((part) => `--b\r\n${part}\r\n`).join('')}--b--\r\n`

/** Each gives a mail's last headers and its body. */
const shapes = {
  'one attachment': () => mixed(['\r\nHere it is.', file(SIZE)]),
  text: () =>
    `\r\n${filled('> Shall we sow the beans — or wait for the frost to end?\r\nWe could wait for a week or two, I think.\r\n')}`,
  HTML: () => `Content-Type: text/html\r\n\r\n${filled(`<p>${'Shall we sow the beans? '.repeat(8)}</p>\r\n`)}`,
  '998 parts': () => mixed(Array.from({ length: 998 }, () => file(25_000))),
  '100,000 headers': () => `${'Cc: a@b.c\n'.repeat(100_000)}${shapes['one attachment']()}`,
}

async function bySmtp(raw) {
  const socket = connect({ host: LOOPBACK, port: listener.port })
  const replies = createInterface({ input: socket })[Symbol.asyncIterator]()
  for (const said of ['', 'HELO bench\r\n', 'MAIL FROM:<ann@example.org>\r\n', `RCPT TO:<${TO}>\r\n`, 'DATA\r\n']) {
    socket.write(said)
    assert.match((await replies.next()).value, /^[23]/)
  }
  socket.write(raw)
  socket.write('\r\n.\r\n')
  assert.match((await replies.next()).value, /^250/)
  await once(socket.end('QUIT\r\n'), 'close')
}

async function post(port, provider, body, type) {
  const headers = { authorization: `Basic ${btoa(SECRET)}`, 'content-type': type }
  const answer = await fetch(`http://${LOOPBACK}:${port}/mail/${provider}`, { method: 'POST', headers, body })
  assert.equal(await answer.text(), 'Stored.\n')
}

/** Each prepares a delivery, and gives the function that makes it. */
const routes = {
  SMTP: (raw) => () => bySmtp(raw),
  Mailgun(raw) {
    const [timestamp, token] = [String(Math.round(Date.now() / 1000)), randomUUID()]
    const signature = createHmac('sha256', SECRET).update(`${timestamp}${token}`).digest('hex')
    const body = Buffer.from(String(new URLSearchParams({ timestamp, token, signature, 'body-mime': raw })))
    return ({ port }) => post(port, 'mailgun/mime', body, 'application/x-www-form-urlencoded')
  },
  Postmark(raw) {
    const body = Buffer.from(JSON.stringify({ RawEmail: String(raw) }))
    return ({ port }) => post(port, 'postmark', body, 'application/json')
  },
  SendGrid(raw) {
    const body = Buffer.from(`--x\r\nContent-Disposition: form-data; name="email"\r\n\r\n${raw}\r\n--x--\r\n`)
    return ({ port }) => post(port, 'sendgrid', body, 'multipart/form-data; boundary=x')
  },
  polling(raw, maildir) {
    const name = randomUUID()
    writeFileSync(join(maildir, 'tmp', name), raw)
    return () => renameSync(join(maildir, 'tmp', name), join(maildir, 'new', name))
  },
}

async function untilHandled({ db }, count) {
  const handled = db.sql.selectFrom('mh_mail_messages').select('state').where('state', '!=', 'waiting')
  for (let tries = 0; tries < 1200 && (await handled.execute()).length < count; tries++) await sleep(200)
  assert.deepEqual(await handled.execute(), Array(count).fill({ state: 'stored' }))
}

function mailCase(work, deliveries) {
  return {
    work,
    settings,
    async prepare(bench, { context, seeder }) {
      await seeder.addPages(1, 200)
      await seeder.finish()
      const maildir = bench.folder()
      for (const folder of ['tmp', 'new', 'cur']) mkdirSync(join(maildir, folder))
      await addMailbox(context, { name: 'talk', uri: `maildir://${maildir}`, from: TO })
      const senders = deliveries.slice(0, bench.quick ? 4 : undefined).map(([route, shape]) => {
        const head = `From: ann@example.org\r\nTo: ${TO}\r\nSubject: Beans\r\nMessage-ID: <${randomUUID()}@example.org>\r\n`
        return routes[route](Buffer.from(head + shapes[shape]()), maildir)
      })
      return async (server) => {
        await Promise.all(senders.map((send) => send(server)))
        await untilHandled(context, senders.length)
      }
    },
  }
}

const eight = (...ways) => Array.from({ length: 8 }, (_, at) => [ways[at % ways.length], 'one attachment'])

export const cases = [
  mailCase('Eight 25 MiB mails at once, by SMTP', eight('SMTP')),
  mailCase('Eight 25 MiB mails at once, by webhooks and polling', eight('Mailgun', 'Postmark', 'SendGrid', 'polling')),
  mailCase(
    '25 MiB mails of text, of HTML, of 998 parts and with 100,000 headers',
    ['text', 'HTML', '998 parts', '100,000 headers'].map((shape) => ['SMTP', shape]),
  ),
]
