import type { Tx } from '../../../platform/db/index.ts'
import type { MoothallError } from '../../../platform/errors/index.ts'
import { mailboxOf } from '../../../platform/mailer/index.ts'
import { cleanLine } from '../../../platform/markup/index.ts'
import { DAY_MS } from '../../../platform/time.ts'
import type { Context } from '../context.ts'
import { settle } from '../messages/outcome.ts'
import { answering } from '../messages/reply.ts'
import type { Message } from '../reading/index.ts'
import type { MessageRow } from '../tables.ts'

/** A message on its way to becoming a comment. */
export interface Letter {
  row: MessageRow
  message: Message
}

export const CONFIRMATION = 'mail-confirmation'
const CONFIRMATION_DAYS = 7
/** Applies even with rate limits off, so that an auto-responder which does not mark its mail cannot start a loop. */
const ANSWERS_A_DAY = 10

interface Notice {
  text: string
  note: string
  button?: { href: string; label: string }
}

type Send = (tx: Tx) => Promise<void>

/** Gives the step that sends it, which does nothing if the sender has had too many, or `unlessSaid` today. */
async function prepareNotice(
  context: Context,
  { row, message }: Letter,
  locale: string,
  notice: Notice,
  unlessSaid?: string,
): Promise<Send> {
  const to = row.from_address ?? ''
  const answered = context.db.sql.selectFrom('mh_mail_messages').where('answered_at', '>', Date.now() - DAY_MS)
  const today = await answered.select(['recipient', 'reason']).where('from_address', '=', to).execute()
  const said = today.some(({ recipient, reason }) => recipient === row.recipient && reason === unlessSaid)
  if (!to || said || today.length >= ANSWERS_A_DAY || (await context.limits.wait('mail', mailboxOf(to))) > 0) {
    return async () => {}
  }
  const envelope = { ...answering(row.subject, row.message_id, message.references), to, locale }
  const mail = await context.mailer.compose('mail/notice', notice, envelope)
  return async (tx) => {
    await tx.updateTable('mh_mail_messages').set({ answered_at: Date.now() }).where('id', '=', row.id).execute()
    // Someone is waiting for a link to confirm.
    if (notice.button) await context.mailer.queueUrgent(tx, mail, CONFIRMATION_DAYS * DAY_MS)
    else await context.mailer.queue(tx, mail)
  }
}

/** A refusal is explained once. If sending again cannot help, it is not explained again that day. */
export async function refuse(context: Context, letter: Letter, error: MoothallError, locale?: string): Promise<void> {
  const { id, answered_at, confirmed_at } = letter.row
  let explain: Send | undefined
  if (locale && (answered_at ?? 0) <= (confirmed_at ?? 0)) {
    const t = context.catalogue.translator(locale)
    const text = t('inbox.refusal.text', { reason: context.catalogue.explain(error, locale) })
    const lasting = error.status === 400 ? undefined : error.code
    explain = await prepareNotice(context, letter, locale, { text, note: t('inbox.refusal.note') }, lasting)
  }
  const { block } = Object(error.cause)
  await context.db.write(async (tx) => {
    await settle(tx, id, { state: 'refused', reason: error.code, detail: error.message, block })
    await explain?.(tx)
  })
}

export function prepareFilesNotice(context: Context, letter: Letter, locale: string, names: string[]): Promise<Send> {
  const t = context.catalogue.translator(locale)
  const text = t('inbox.refusal.files', { names: cleanLine(names.join(', '), 500) })
  return prepareNotice(context, letter, locale, { text, note: t('inbox.refusal.note') })
}

export async function askToConfirm(context: Context, letter: Letter, group: string, locale: string): Promise<void> {
  const t = context.catalogue.translator(locale)
  const { id, fingerprint } = letter.row
  const token = context.tokens.sign(CONFIRMATION, [id, fingerprint.slice(0, 8)], CONFIRMATION_DAYS * DAY_MS)
  const ask = await prepareNotice(context, letter, locale, {
    text: t('inbox.confirm.mail', { group }),
    button: { href: `${context.url}/mail/confirm/${token}`, label: t('inbox.confirm.open') },
    note: t('inbox.confirm.note'),
  })
  await context.db.write(async (tx) => {
    await settle(tx, id, { state: 'unconfirmed', reason: 'unproved' })
    await ask(tx)
  })
}
