import { sql } from 'kysely'
import { pages, whereIn } from '../../../platform/db/index.ts'
import { DAY_MS } from '../../../platform/time.ts'
import { commentRows } from '../../comments/index.ts'
import type { Context } from '../context.ts'

const NOTICES_AT_ONCE = 500

/** A notice of a comment written before this time goes once it has been read. */
export function noticesKeptSince({ settings }: Context): number {
  const { keepReadNoticesDays: days } = settings.forum
  return days ? Math.round(Date.now() - days * DAY_MS) : -Infinity
}

/** Unread notices always stay. */
export async function pruneNotices(context: Context): Promise<void> {
  const [db, since] = [context.db.sql, noticesKeptSince(context)]
  if (since === -Infinity) return
  const noticed = db.selectFrom('mh_notices').select('comment_id').distinct().orderBy('comment_id')
  const after = (last?: { comment_id: number }) => noticed.where('comment_id', '>', last?.comment_id ?? 0)
  const writtenAt = commentRows(db).select('created_at').where('id', '=', sql.ref<number>('comment_id'))
  for await (const rows of pages(NOTICES_AT_ONCE, after)) {
    const some = db.deleteFrom('mh_notices').where(
      whereIn(
        'comment_id',
        rows.map((row) => row.comment_id),
      ),
    )
    await some.where('unread', '=', false).where(writtenAt, '<', since).execute()
  }
}
