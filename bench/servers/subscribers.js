import { EventEmitter, once } from 'node:events'
import { SMTPServer } from 'smtp-server'
import { claimGroup } from '../../dist/features/forum/index.js'
import { LOOPBACK } from '../load/connection.js'
import { freePort } from './process.js'

const ROWS_AT_ONCE = 1000
const PATIENCE_MS = 300_000

/** A public group. `deliveryOf(index)` gives 'immediate' or 'digest'. */
export async function addSubscribers(context, tx, slug, count, deliveryOf = () => 'immediate') {
  const { id: group_id } = await claimGroup(context, tx, { slug, private: false })
  for (let start = 0; start < count; start += ROWS_AT_ONCE) {
    const ids = Array.from({ length: Math.min(ROWS_AT_ONCE, count - start) }, (_, index) => `${slug}${start + index}`)
    const people = ids.map((id) => ({ id, name: id, email: `${id}@example.com`, created_at: 0, updated_at: 0 }))
    await tx.insertInto('mh_people').values(people).execute()
    const subscriptions = ids.map((person_id, index) => ({
      group_id,
      person_id,
      delivery: deliveryOf(start + index),
      created_at: 0,
    }))
    await tx.insertInto('mh_group_subscriptions').values(subscriptions).execute()
  }
}

/** An SMTP server on loopback, which takes `delayMs` over each mail. `until` waits for a fact about `recipients`. */
export async function startSmtp(bench, delayMs = 0) {
  const [port, recipients, events] = [await freePort(), [], new EventEmitter()]
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 50,
    onData(stream, { envelope }, done) {
      stream.resume().once('end', () => {
        recipients.push(envelope.rcptTo[0].address)
        events.emit('mail')
        setTimeout(done, delayMs)
      })
    },
  })
  // The sender resets its connections when it is stopped.
  server.on('error', () => {})
  await new Promise((resolve) => server.listen(port, LOOPBACK, resolve))
  bench.defer(() => new Promise((resolve) => server.close(resolve)))

  async function until(holds) {
    while (!holds(recipients)) await once(events, 'mail', { signal: AbortSignal.timeout(PATIENCE_MS) })
  }
  return { url: `smtp://${LOOPBACK}:${port}`, recipients, until }
}
