import { describeError, MoothallError } from '../../../platform/errors/index.ts'
import { Postpone } from '../../../platform/jobs/index.ts'
import type { Context } from '../context.ts'
import { runTask } from '../large/reader.ts'
import { postByMail } from '../posting/post-by-mail.ts'
import { checkMessageSize, type Message } from '../reading/index.ts'
import { actOnReport } from '../stops.ts'
import type { MailState, MessageRow } from '../tables.ts'
import { listSummaries, messageNotFound, rawMessage } from './message.ts'
import { AlreadySettled, type Outcome, settle } from './outcome.ts'
import { unpack } from './unpack.ts'

/** With the outbox's waits, about an hour. */
const MAX_ATTEMPTS = 12
const PATIENCE_MS = 20_000
const BATCH = 200

export const RETRYABLE_STATES: readonly MailState[] = ['failed', 'refused', 'stored', 'unconfirmed']

const turns = new WeakMap<Context, Promise<unknown>>()

/** One at a time, so that mail is posted in the order in which it came. */
function inTurn(context: Context, work: () => Promise<void>): Promise<void> {
  const turn = (turns.get(context) ?? Promise.resolve()).then(work)
  const ended = turn.catch(() => {})
  turns.set(context, ended)
  return turn
}

/** Waits for an attempt, but not for ever: a host's listener that hangs must not hold up other mail. */
function patiently(work: Promise<void>): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, PATIENCE_MS)
    work.then(resolve, () => resolve()).finally(() => clearTimeout(timer))
  })
}

function automaticReason(row: MessageRow, message: Message): string | undefined {
  if (message.headers.some(({ name }) => name === 'x-moothall-id')) return 'own_mail'
  // RFC 5321 keeps the empty sender for mail that must not be answered.
  return message.kind === 'auto-reply' || row.envelope_sender === '' ? 'auto_reply' : undefined
}

async function handle(context: Context, row: MessageRow): Promise<void> {
  const end = (outcome: Outcome): Promise<void> => context.db.write((tx) => settle(tx, row.id, outcome))
  if (row.attempts > MAX_ATTEMPTS) return end({ state: 'failed', reason: 'too_many_attempts' })
  const raw = await rawMessage(context, row.id)
  let message: Message
  try {
    checkMessageSize(row.size)
    message = await runTask(context, 'readMessage', raw)
  } catch (error) {
    if (!(error instanceof MoothallError)) throw error
    return end({ state: 'failed', reason: error.code, detail: error.message })
  }
  if (row.unpacked_at === null) await unpack(context, row.id, message)

  if (message.kind === 'bounce' || message.kind === 'complaint') {
    return context.db.write(async (tx) => settle(tx, row.id, await actOnReport(context, tx, message, raw)))
  }
  const reason = automaticReason(row, message)
  return reason ? end({ state: 'ignored', reason }) : postByMail(context, row, message)
}

/** Throws if the message is to be tried again. */
async function attempt(context: Context, id: number): Promise<void> {
  const waiting = context.db.sql.updateTable('mh_mail_messages').where('id', '=', id).where('state', '=', 'waiting')
  // Counted beforehand, so that even a message which brings the process down runs out of attempts.
  const counted = waiting.set((each) => ({ attempts: each('attempts', '+', 1) }))
  const row = await counted.returningAll().executeTakeFirst()
  if (!row) return
  try {
    await handle(context, row)
  } catch (error) {
    if (error instanceof AlreadySettled) return
    if (error instanceof Postpone) {
      await waiting.set({ attempts: 1, reason: 'waiting_for_limit' }).execute()
      throw error
    }
    const last_error = describeError(error).replaceAll('\0', '')
    const spent = row.attempts >= MAX_ATTEMPTS
    await waiting.set(spent ? { last_error, state: 'failed', reason: 'too_many_attempts' } : { last_error }).execute()
    if (!spent) throw error
  }
}

async function attemptAll(context: Context, only: { untriedBefore?: number } = {}): Promise<void> {
  let waiting = context.db.sql.selectFrom('mh_mail_messages').select('id').where('state', '=', 'waiting')
  if (only.untriedBefore) waiting = waiting.where('id', '<', only.untriedBefore).where('attempts', '=', 0)
  for (let after = 0; ; ) {
    const rows = await waiting.where('id', '>', after).orderBy('id').limit(BATCH).execute()
    if (rows.length === 0) return
    for (const { id } of rows) {
      if (context.closing.aborted) return
      // A failure is on record, and the message's own job tries it again.
      await patiently(attempt(context, id))
      after = id
    }
  }
}

/** The job. The outbox runs jobs in no fixed order, so earlier mail is given its first attempt here. */
export async function processMessage(context: Context, id: number): Promise<void> {
  let own = Promise.resolve()
  await inTurn(context, async () => {
    await attemptAll(context, { untriedBefore: id })
    own = attempt(context, id)
    await patiently(own)
  })
  await own
}

/** Tries every waiting message now, including any whose job is still leased to a process that died. */
export function processWaiting(context: Context): Promise<void> {
  return inTurn(context, () => attemptAll(context))
}

export async function retryMessage(context: Context, id: number): Promise<void> {
  await context.db.write(async (tx) => {
    const [found] = await listSummaries(tx, { id })
    if (!found) throw messageNotFound()
    const retryable = tx.updateTable('mh_mail_messages').where('state', 'in', [...RETRYABLE_STATES, 'waiting'])
    const fresh = { reason: null, detail: null, blocked_by: null, attempts: 0, last_error: null }
    const update = retryable.set({ ...fresh, state: 'waiting' })
    if ((await update.where('id', '=', id).executeTakeFirstOrThrow()).numUpdatedRows === 0n) {
      throw new MoothallError('mail_settled', `A message that is ${found.state} cannot be tried again.`, {
        status: 409,
      })
    }
    await context.jobs.enqueue(tx, 'inbox.process', { id })
  })
}
