import { readFile } from 'node:fs/promises'
import type { SMTPServerDataStream, SMTPServerSession } from 'smtp-server'
import { describeError, MoothallError } from '../../platform/errors/index.ts'
import { bareAddress } from './addresses.ts'
import type { Context } from './context.ts'
import { whenArrived } from './large/arrival.ts'
import { addressOfMailbox, listMailboxes } from './mailboxes/mailboxes.ts'
import { leadsToComments, MAX_RECIPIENTS } from './messages/recipients.ts'
import { receive } from './messages/store.ts'
import { checkMessageSize, MAX_MESSAGE_BYTES } from './reading/index.ts'

type Listener = NonNullable<Context['settings']['inbox']['listener']>

const MAX_CLIENTS = 20

class SmtpRefusal extends Error {
  readonly responseCode: number

  constructor(responseCode: number, message: string) {
    super(message)
    this.responseCode = responseCode
  }
}

/** The mailbox that takes mail for an address, or undefined if the address is none of ours. */
async function mailboxFor(context: Context, recipient: string, ownName: string): Promise<string | undefined> {
  const address = bareAddress(recipient)
  if (!address) return undefined
  if (await leadsToComments(context, address)) return ownName
  const mailbox = (await listMailboxes(context)).find((each) => addressOfMailbox(each) === address)
  // Bounces come back to the address that we send from.
  return mailbox?.name ?? (address === bareAddress(context.mailer.from) ? ownName : undefined)
}

async function* readData(stream: SMTPServerDataStream): AsyncGenerator<Buffer> {
  let size = 0
  // The reply can be sent only once everything has been read.
  for await (const chunk of stream.iterator({ destroyOnReturn: false })) {
    size += chunk.length
    if (size <= MAX_MESSAGE_BYTES) yield chunk
  }
  checkMessageSize(size)
}

/** Takes mail for our own addresses and refuses all other. Nothing that it takes is ever passed on. */
export async function startListener(context: Context, { protocol, host, port, tls }: Listener): Promise<void> {
  const { SMTPServer } = await import('smtp-server')

  function asReply(error: unknown): SmtpRefusal {
    if (error instanceof SmtpRefusal) return error
    if (error instanceof MoothallError && error.status < 500) return new SmtpRefusal(554, error.message)
    context.log.warn({}, `Mail by ${protocol} was not taken: ${describeError(error)}`)
    return new SmtpRefusal(451, 'The message cannot be stored now. Try again later.')
  }

  async function admit(address: string, { envelope }: SMTPServerSession): Promise<void> {
    if (envelope.rcptTo.length >= MAX_RECIPIENTS) throw new SmtpRefusal(452, 'Too many recipients')
    if (!(await mailboxFor(context, address, protocol))) throw new SmtpRefusal(550, 'No such address here')
  }

  async function take(raw: Buffer, { envelope }: SMTPServerSession): Promise<void> {
    const sender = envelope.mailFrom ? envelope.mailFrom.address : ''
    for (const { address } of envelope.rcptTo) {
      const mailbox = await mailboxFor(context, address, protocol)
      await receive(context, protocol, { raw, sender, recipients: [address] }, mailbox)
    }
  }

  const answer = (work: Promise<void>, done: (error?: Error) => void): void =>
    void work.then(
      () => done(),
      (error) => done(asReply(error)),
    )

  // smtp-server never ends the data of a sender who hangs up, which would leave its file behind.
  const arriving = new Map<string, SMTPServerDataStream>()
  const server = new SMTPServer({
    lmtp: protocol === 'lmtp',
    size: MAX_MESSAGE_BYTES,
    maxClients: MAX_CLIENTS,
    disabledCommands: tls ? ['AUTH'] : ['AUTH', 'STARTTLS'],
    ...(tls && { key: await readFile(tls.key), cert: await readFile(tls.cert) }),
    disableReverseLookup: true,
    // RFC 5321 section 4.5.3.2.7. Large mail may wait its turn for longer than the default minute.
    socketTimeout: 300_000,
    closeTimeout: 1000,
    onRcptTo: ({ address }, session, done) => answer(admit(address, session), done),
    onData(stream, session, done) {
      const taken = whenArrived(context, readData(stream), (raw) => take(raw, session))
      arriving.set(
        session.id,
        stream.on('close', () => arriving.delete(session.id)),
      )
      // If the disk fills up, the rest must still be read.
      answer(
        taken.finally(() => stream.resume()),
        done,
      )
    },
    onClose: ({ id }) => arriving.get(id)?.destroy(),
  })
  await new Promise<void>((resolve, reject) => {
    // Later errors are those of single connections, which end with them.
    server.on('error', (error) => {
      const message = `Mail cannot be taken on ${host}:${port} (the setting "inbox.listener"): ${describeError(error)}`
      reject(new MoothallError('cannot_listen', message, { status: 500 }))
    })
    server.listen(port, host, resolve)
  })
  context.onClose(() => new Promise<void>((resolve) => server.close(resolve)))
}
