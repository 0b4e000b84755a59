import { pages, type Tx, unindexedText, whereIn } from '../../platform/db/index.ts'
import type { Person } from '../../platform/viewer/index.ts'
import { markErased } from '../comments/index.ts'
import type { PeopleEvents } from '../people/context.ts'
import type { Context, InboxWork } from './context.ts'
import { loadParsed } from './messages/message.ts'
import { removeMessagesWhere } from './messages/remove.ts'
import { forgetSent } from './stops.ts'

const FORGOTTEN_AT_ONCE = 100
const READ_AT_ONCE = 100

type Forget = InboxWork['mail.forget']

/** The mail behind erased comments goes too. Its fingerprint is marked, so that it is not stored again. */
export async function forgetComments(context: Context, tx: Tx, erased: { commentIds: number[] }): Promise<void> {
  const { commentIds } = erased
  const behind = tx.selectFrom('mh_mail_messages').where('comment_id', 'in', commentIds)
  const rows = await behind.select(['comment_id', 'fingerprint']).execute()
  if (rows.length === 0) return
  await markErased(tx, commentIds, new Map(rows.map((row) => [row.comment_id, `mail:${row.fingerprint}`])))
  await removeMessagesWhere(context, tx, (row) => row('comment_id', 'in', commentIds))
}

/** Mail that is merely stored is the host's own correspondence, and stays. */
export async function forgetPerson(context: Context, tx: Tx, event: PeopleEvents['person.deleted']): Promise<void> {
  const { id, email, emailVerified } = event.person
  await tx.deleteFrom('mh_mail_writers').where('person_id', '=', id).execute()
  if (!email || !emailVerified) return
  await tx.deleteFrom('mh_mail_writers').where('email', '=', email).execute()
  await forgetSent(context, tx, email)
  await context.longWork.start(tx, 'mail.forget', id, { email, until: Date.now(), fate: event.comments })
}

/** A step of `forgetPerson`. */
export async function forgetSomeMail(
  context: Context,
  tx: Tx,
  _id: string,
  state: Forget,
): Promise<Forget | undefined> {
  const rows = await tx
    .selectFrom('mh_mail_messages')
    .select(['id', 'comment_id'])
    .where('from_address', '=', state.email)
    .where(unindexedText('state'), 'in', ['posted', 'held', 'unconfirmed', 'refused', 'ignored'])
    .where('stored_at', '<=', state.until)
    .limit(FORGOTTEN_AT_ONCE)
    .execute()
  // Their comments may be erased later than they are, and could then leave no mark of them.
  const commentIds = rows.flatMap((row) => row.comment_id ?? [])
  if (state.fate === 'erase' && commentIds.length > 0) await forgetComments(context, tx, { commentIds })
  await removeMessagesWhere(context, tx, () =>
    whereIn(
      'id',
      rows.map(({ id }) => id),
    ),
  )
  return rows.length === FORGOTTEN_AT_ONCE ? state : undefined
}

async function* mailFrom(context: Context, email: string): AsyncGenerator<object[]> {
  const all = context.db.sql
    .selectFrom('mh_mail_messages')
    .select(['id', 'subject', 'stored_at'])
    .where('from_address', '=', email)
    .where('direction', '=', 'incoming')
    .orderBy('id')
  for await (const rows of pages(READ_AT_ONCE, (last?: { id: number }) => all.where('id', '>', last?.id ?? 0))) {
    for (const { id, subject, stored_at } of rows) {
      yield [{ subject, receivedAt: new Date(stored_at), text: (await loadParsed(context, id)).text }]
    }
  }
}

/** For "download my data". */
export async function mailOfPerson(context: Context, { email, emailVerified }: Person): Promise<object> {
  return { mail: email && emailVerified ? mailFrom(context, email) : [] }
}
