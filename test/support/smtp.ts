import PostalMime from 'postal-mime'
import { SMTPServer } from 'smtp-server'
import { onTestFinished } from 'vitest'
import { freePort } from './ports.ts'

/**
 * A real SMTP listener. `refuse(address)` may give a reply code, and where `answer(mail)` is false a mail is taken
 * in silence. Each of `received` is parsed, and has `raw`. `options` are those of smtp-server.
 */
export async function startSmtp({ port, refuse, answer = () => true, ...options } = {}) {
  port ??= await freePort()
  const [received, connections] = [[], []]
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 50,
    onConnect(session, done) {
      connections.push(session)
      done()
    },
    onRcptTo({ address }, _session, done) {
      const responseCode = refuse?.(address)
      done(responseCode ? Object.assign(new Error('Refused by the test'), { responseCode }) : null)
    },
    async onData(stream, { envelope }, done) {
      // The stream fails if the sender is killed halfway, and then nothing was received.
      const raw = await stream.toArray().then(Buffer.concat, () => undefined)
      if (!raw) return
      received.push({
        ...(await PostalMime.parse(raw)),
        raw,
        recipients: envelope.rcptTo.map(({ address }) => address),
      })
      if (await answer(received.at(-1))) done()
    },
    ...options,
  })
  // A sender that is killed resets its connection.
  server.on('error', () => {})
  await new Promise((resolve) => server.listen(port, '127.0.0.1', resolve))
  onTestFinished(() => new Promise((resolve) => server.close(resolve)))
  return { url: `smtp://127.0.0.1:${port}`, received, connections }
}
