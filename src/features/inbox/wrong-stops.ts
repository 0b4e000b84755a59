import type { Context } from './context.ts'
import { rawMessage, readIfPossible } from './messages/message.ts'
import { isUnwanted } from './reading/kind/complaint.ts'

/** The types of the stored reports that asked for a stop, where `bounce` stands for any that is not feedback. */
async function reportTypes(context: Context, email: string): Promise<string[]> {
  const ignored = context.db.sql.selectFrom('mh_mail_messages').select('id').where('state', '=', 'ignored')
  const rows = await ignored.where('reason', 'in', ['complaint', 'bounce']).where('detail', '=', email).execute()
  const types: string[] = []
  for (const { id } of rows) {
    const message = await readIfPossible(context, await rawMessage(context, id))
    types.push(message?.report?.feedbackType ?? 'bounce')
  }
  return types
}

/**
 * Earlier releases stopped mail after any feedback report, even `not-spam`. A stop records only the first report, and
 * not even that one's type if it hid the reader, so the reports that are still stored are read again.
 */
export async function liftWrongStops(context: Context): Promise<void> {
  const { sql } = context.db
  const complaints = sql.selectFrom('mh_mail_stops').select(['email', 'detail']).where('kind', '=', 'complaint')
  for (const { email, detail } of await complaints.execute()) {
    if (isUnwanted(detail)) continue
    const types = [...(detail ? [detail] : []), ...(await reportTypes(context, email))]
    if (types.length === 0) continue
    const stop = sql.updateTable('mh_mail_stops').where('email', '=', email)
    // A stop that stays is given its true cause, so that it is not looked at again.
    const cause = types.find((type) => type === 'bounce' || isUnwanted(type))
    if (cause === 'bounce') await stop.set({ kind: 'bounce', detail: '' }).execute()
    else if (cause) await stop.set({ detail: cause }).execute()
    else {
      await sql.deleteFrom('mh_mail_stops').where('email', '=', email).where('detail', '=', detail).execute()
      context.log.info({}, `Mail to an address was resumed: it had been stopped by a report of "${types[0]}".`)
    }
  }
}
