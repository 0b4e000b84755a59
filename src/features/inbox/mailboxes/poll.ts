import type { Sql } from '../../../platform/db/index.ts'
import { describeError } from '../../../platform/errors/index.ts'
import type { Context } from '../context.ts'
import { readIfPossible } from '../messages/message.ts'
import { prepareIncoming, storeIncoming } from '../messages/store.ts'
import { MAX_MESSAGE_BYTES } from '../reading/index.ts'
import type { Condition } from '../settings.ts'
import { type Location, openTransport, parseUri, type TransportOptions, type Waiting } from '../transports/index.ts'
import { getMailbox, listMailboxes, type Mailbox, saveRefreshToken, secretUriOf } from './mailboxes.ts'

export interface PollOptions {
  /** For this poll alone: a later one looks again at what it declines. */
  condition?: Condition | undefined
  /** Looks again at what the `inbox.condition` setting declined before. */
  reconsider?: boolean | undefined
}

export interface PollResult {
  mailbox: string
  stored: number
  /** Stored before, by this route or another. */
  duplicates: number
  /** Declined by a condition, or too large. */
  left: number
  error: string | null
}

type Fate = 'stored' | 'duplicates' | 'left'

/** One poll of one mailbox. */
interface Round extends PollOptions {
  mailbox: Mailbox
  location: Location
}

const KEYS_PER_QUERY = 500

export function transportOptions(context: Context, mailbox: Mailbox, signal: AbortSignal): TransportOptions {
  const save = (token: string): Promise<void> => saveRefreshToken(context, mailbox, token)
  return { maxBytes: MAX_MESSAGE_BYTES, signal, saveRefreshToken: save }
}

/** A server may repeat what it was sent. */
function describeFailure(error: unknown, location: Location | undefined): string {
  const { password, oauth } = location && 'password' in location ? location : { password: '', oauth: undefined }
  const secrets = [oauth ? '' : password, oauth?.grant.client_secret, oauth?.grant.refresh_token]
  const hide = (text: string, secret = ''): string => (secret.length > 3 ? text.replaceAll(secret, '***') : text)
  const text = secrets.reduce(hide, describeError(error))
  return text.replace(/\p{Cc}/gu, ' ').slice(0, 1000)
}

async function remember(sql: Sql, mailbox: Mailbox, key: string, taken: boolean): Promise<void> {
  const insert = sql.insertInto('mh_mailbox_places').values({ mailbox_id: mailbox.id, key, taken })
  await insert.onConflict((conflict) => conflict.columns(['mailbox_id', 'key']).doUpdateSet({ taken })).execute()
}

async function forget(sql: Sql, mailbox: Mailbox, keys: string[]): Promise<void> {
  const places = sql.deleteFrom('mh_mailbox_places').where('mailbox_id', '=', mailbox.id)
  while (keys.length > 0) await places.where('key', 'in', keys.splice(0, KEYS_PER_QUERY)).execute()
}

async function fetchOne(context: Context, round: Round, { key, read }: Waiting): Promise<Fate | undefined> {
  const { mailbox, location, condition } = round
  const raw = await read()
  if (!raw) return undefined
  const incoming = await prepareIncoming(context, mailbox, location.transport, { raw })
  const configured = context.settings.inbox.condition
  const message = configured || condition ? await readIfPossible(context, incoming.raw) : undefined
  if (message && configured && !(await configured(message, mailbox))) {
    await remember(context.db.sql, mailbox, key, false)
    return 'left'
  }
  if (message && condition && !(await condition(message, mailbox))) return 'left'

  // Of a message that is too large only the headers are kept, so it must stay on the server.
  const whole = raw.length <= MAX_MESSAGE_BYTES
  const ids = await storeIncoming(context, incoming, async (tx) => {
    await remember(tx, mailbox, key, whole)
    return true
  })
  return !whole ? 'left' : ids.length > 0 ? 'stored' : 'duplicates'
}

async function fetchAll(context: Context, round: Round, tally: Record<Fate, number>): Promise<void> {
  const { mailbox, location, reconsider } = round
  const { sql } = context.db
  const rows = await sql.selectFrom('mh_mailbox_places').selectAll().where('mailbox_id', '=', mailbox.id).execute()
  const places = new Map(rows.map(({ key, taken }) => [key, taken]))
  const gone = new Set(places.keys())
  const failures: unknown[] = []

  const transport = await openTransport(location, transportOptions(context, mailbox, context.closing))
  try {
    for await (const waiting of transport.list()) {
      context.closing.throwIfAborted()
      const { key } = waiting
      gone.delete(key)
      if (places.get(key) || (places.has(key) && !reconsider)) continue
      try {
        const fate = await fetchOne(context, round, waiting)
        if (fate) tally[fate]++
        places.set(key, fate === 'stored' || fate === 'duplicates')
      } catch (error) {
        // It stays where it is for the next poll, and the others go ahead.
        failures.push(error)
      }
    }
    // This includes whatever an interrupted poll stored and did not get to remove.
    const stored = [...places].filter(([key, taken]) => taken && !gone.has(key)).map(([key]) => key)
    if (stored.length > 0) await transport.remove?.(stored)
  } finally {
    await transport.close()
  }
  await forget(sql, mailbox, [...gone])
  if (failures.length > 0) throw failures[0]
}

/** Stores what is new. It is safe beside another poll of the same mailbox, and reports a failure in its result. */
export async function pollMailbox(context: Context, mailbox: Mailbox, options: PollOptions = {}): Promise<PollResult> {
  const tally = { stored: 0, duplicates: 0, left: 0 }
  let location: Location | undefined
  let error: string | null = null
  try {
    location = parseUri(await secretUriOf(context, mailbox))
    await fetchAll(context, { ...options, mailbox, location }, tally)
  } catch (thrown) {
    error = describeFailure(thrown, location)
  }
  if (!context.closing.aborted) {
    const changes = error === null ? { last_error: null, last_poll_at: Date.now() } : { last_error: error }
    await context.db.sql.updateTable('mh_mailboxes').set(changes).where('id', '=', mailbox.id).execute()
  }
  return { mailbox: mailbox.name, ...tally, error }
}

export async function mailboxesToPoll(context: Context): Promise<Mailbox[]> {
  return (await listMailboxes(context)).filter(({ active, uri }) => active && uri)
}

/** Polls the named mailboxes, or all that are active. */
export async function poll(context: Context, names: string[] = [], options: PollOptions = {}): Promise<PollResult[]> {
  const named = await Promise.all(names.map((name) => getMailbox(context, name)))
  const mailboxes = names.length > 0 ? named : await mailboxesToPoll(context)
  return Promise.all(mailboxes.map((mailbox) => pollMailbox(context, mailbox, options)))
}

/** Connects and lists, but takes nothing. Gives what went wrong, or null. */
export async function tryMailbox(context: Context, mailbox: Mailbox): Promise<string | null> {
  let location: Location | undefined
  try {
    location = parseUri(await secretUriOf(context, mailbox))
    const transport = await openTransport(location, transportOptions(context, mailbox, context.closing))
    try {
      for await (const _first of transport.list()) break
    } finally {
      await transport.close()
    }
    return null
  } catch (error) {
    return describeFailure(error, location)
  }
}
