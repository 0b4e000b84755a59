import { deleteInBatches } from '../../../platform/db/index.ts'
import { DAY_MS } from '../../../platform/time.ts'
import type { Context } from '../context.ts'

const IPS_AT_ONCE = 500

/** Deletes what has expired: the records that tell a repeat, unconfirmed comments and IP addresses. */
export async function sweep({ db, settings }: Context): Promise<void> {
  const { sql } = db
  const now = Date.now()
  await deleteInBatches(db, 'mh_submissions', (row) => row('expires_at', '<', now))
  await deleteInBatches(db, 'mh_sealed_comments', (row) => row('expires_at', '<', now))

  const old = sql
    .selectFrom('mh_comments')
    .select('id')
    .where('author_ip', 'is not', null)
    .where('created_at', '<', Math.round(now - settings.comments.keepIpDays * DAY_MS))
    .limit(IPS_AT_ONCE)
  const drop = sql.updateTable('mh_comments').set({ author_ip: null }).where('id', 'in', old)
  while ((await drop.executeTakeFirstOrThrow()).numUpdatedRows > 0);
}
