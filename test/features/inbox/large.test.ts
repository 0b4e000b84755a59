import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { connect } from 'node:net'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { createTransport } from 'nodemailer'
import { expect, test } from 'vitest'
import { sweepPieces } from '../../../src/features/inbox/large/pieces.ts'
import { runTask } from '../../../src/features/inbox/large/reader.ts'
import { startListener } from '../../../src/features/inbox/listener.ts'
import { readMessage } from '../../../src/features/inbox/reading/index.ts'
import { onEachDatabase } from '../../support/databases.ts'
import { freePort } from '../../support/ports.ts'
import { mail, quoting, startConversation, startInbox } from './mail.ts'
import { multipart, signed, webhooks } from './provider-requests.ts'

const FILE = { filename: 'seeds.bin', content: randomBytes(900_000) }
const LONG_TEXT = 'We could wait for the frost to end.\n'.repeat(20_000)
const piecesIn = ({ context }) => context.db.sql.selectFrom('mh_mail_pieces').select('key').execute()

onEachDatabase('large mail', (dialect) => {
  test('is stored once for all its recipients, reads back whole, and goes with its last copy', async () => {
    const app = await startInbox(dialect)
    const told = []
    app.context.events.on('mail.received', ({ message }) => told.push(message.text))
    const raw = await mail({ text: LONG_TEXT, attachments: [FILE] })
    const envelope = { recipients: ['a@example.com', 'b@example.com'] }
    const ids = await app.inbox.receive(raw, envelope)
    const pieces = await piecesIn(app)
    expect(new Set(pieces.map(({ key }) => key)).size).toBe(1)
    expect(await app.inbox.receive(raw, envelope)).toEqual([])
    expect(await piecesIn(app)).toEqual(pieces)
    await app.context.jobs.drain()
    expect(told).toEqual([LONG_TEXT, LONG_TEXT])

    for (const id of ids) {
      const { text, state, attachments } = await app.inbox.get(id)
      expect([text, state]).toEqual([LONG_TEXT, 'stored'])
      expect(FILE.content.equals(await buffer(await app.inbox.openAttachment(attachments[0])))).toBe(true)
      expect(raw.equals(await app.inbox.raw(id))).toBe(true)
      await app.inbox.delete(id)
      await app.context.jobs.drain()
    }
    expect(await piecesIn(app)).toEqual([])
  })

  test('left half stored by a killed process is swept after a day', async () => {
    const app = await startInbox(dialect)
    await app.inbox.receive(await mail({ attachments: [FILE] }))
    const { sql } = app.context.db
    await sql.updateTable('mh_mail_pieces').set({ stored_at: 1 }).execute()
    const owned = await piecesIn(app)
    const piece = (key, stored_at) => ({ key, stored_at, position: 0, bytes: Buffer.from('x') })
    await sql
      .insertInto('mh_mail_pieces')
      .values([piece('old', 1), piece('arriving', Date.now())])
      .execute()
    await sweepPieces(app.context)
    expect((await piecesIn(app)).map(({ key }) => key).sort()).toEqual(
      [...owned.map(({ key }) => key), 'arriving'].sort(),
    )
  })
})

test('the thread reads and refuses mail exactly as the main one does', async () => {
  const { context } = await startInbox()
  const small = { filename: 'a.txt', content: 'Grüße' }
  const raw = Buffer.concat([Buffer.from('X-Note: a\r\n'.repeat(12_000)), await mail({ attachments: [small] })])
  expect(await runTask(context, 'readMessage', raw)).toEqual(await readMessage(raw))
  const tooComplex = Buffer.from(`Subject: x\n\n${'\n'.repeat(600_001)}`)
  await expect(runTask(context, 'readMessage', tooComplex)).rejects.toMatchObject({
    name: 'MoothallError',
    code: 'mail_too_complex',
    status: 422,
  })
})

test('an answer above a very long quote is posted, and a very long answer is refused', async () => {
  const app = await startConversation()
  expect(await app.answer({ text: `In May.\n\n${quoting({ text: LONG_TEXT })}` })).toMatchObject({ state: 'posted' })
  expect((await app.comments()).at(-1).html).toBe('<p>In May.</p>')
  expect(await app.answer({ text: LONG_TEXT.repeat(2) })).toMatchObject({ state: 'refused' })
})

test('a large webhook is proved in the thread', async () => {
  const app = await startInbox(undefined, { inbox: { webhooks } })
  const raw = await mail({ attachments: [FILE] })
  const post = (proof) => fetch(`${app.url}/mail/mailgun/mime`, multipart({ ...proof, 'body-mime': raw }))
  expect((await post(signed({ key: 'wrong' }))).status).toBe(401)
  expect((await post(signed())).status).toBe(200)
  const [{ id }] = await app.inbox.list()
  expect(raw.equals(await app.inbox.raw(id))).toBe(true)
})

test('a sender who stops halfway holds up nobody, and leaves nothing behind', async () => {
  const app = await startInbox()
  const listener = { protocol: 'smtp', host: '127.0.0.1', port: await freePort() }
  await startListener(app.context, listener)
  await app.inbox.mailboxes.add({ name: 'support', from: 'support@example.com' })
  const waiting = () => readdirSync(join(app.context.settings.data, 'incoming'))

  const slow = connect(listener.port, listener.host)
  for (const line of ['HELO a', 'MAIL FROM:<ann@example.org>', 'RCPT TO:<support@example.com>', 'DATA', LONG_TEXT]) {
    await once(slow, 'data')
    slow.write(`${line}\r\n`)
  }
  await expect.poll(waiting).toHaveLength(1)
  const envelope = { from: 'ann@example.org', to: 'support@example.com' }
  await createTransport(listener).sendMail({ envelope, raw: await mail({ attachments: [FILE] }) })
  slow.destroy()
  await expect.poll(waiting).toEqual([])
  expect(await app.inbox.list()).toHaveLength(1)
})
