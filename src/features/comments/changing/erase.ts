import { sql } from 'kysely'
import { type Tx, whereIn } from '../../../platform/db/index.ts'
import { RENDERER_VERSION } from '../../../platform/markup/index.ts'
import { Comment } from '../comment.ts'
import type { Context } from '../context.ts'
import { countChanges } from '../tree/count-changes.ts'
import { markErased } from './erased.ts'
import { lockComment } from './status.ts'

/** Each takes along its index entries, votes, files and mail. */
export const ERASED_AT_ONCE = 200

export const NO_AUTHOR = {
  author_id: null,
  author_name: '',
  author_email: null,
  author_website: null,
  author_ip: null,
  guest_key: null,
}

const PLACE = ['id', 'thread_id', 'site', 'parent_id', 'root_id', 'depth', 'path', 'created_at', 'origin_key']
const KEPT = [...PLACE, 'reply_count', 'removed_reply_count']
const BLANK = {
  ...{ type: 'comment', status: 'removed', author_name: '' },
  ...{ source: '', html: '', markup: 'plain', renderer_version: RENDERER_VERSION },
}

/**
 * The replies still need their place. Deleting the row and making an empty one in its stead takes along whatever
 * any feature or comment type has hung on it. Both are one statement, so the replies never lack their parent.
 */
async function replaceWithPlaceholders({ db }: Context, tx: Tx, ids: Set<number>): Promise<void> {
  const [table, chosen] = [sql.table('mh_comments'), whereIn('id', ids)]
  const columns = sql.join([...KEPT, ...Object.keys(BLANK)].map((name) => sql.ref(name)))
  const values = sql.join([...KEPT.map((name) => sql.ref(name)), ...Object.values(BLANK).map((each) => sql.lit(each))])
  const replace =
    db.dialect === 'sqlite'
      ? sql`replace into ${table} (${columns}) select ${values} from ${table} where ${chosen}`
      : sql`with gone as (delete from ${table} where ${chosen} returning *)
          insert into ${table} (${columns}) select ${values} from gone`
  await replace.execute(tx)
}

/** A step of `comment.erasing`, which every way of erasing goes through. */
export function rememberErased(_context: Context, tx: Tx, { commentIds }: { commentIds: number[] }): Promise<void> {
  return markErased(tx, commentIds)
}

/**
 * Removes comments for good, with a few queries for all of them. One that still has a reply
 * afterwards leaves a placeholder. The caller has touched their threads.
 */
export async function eraseComments(context: Context, tx: Tx, commentIds: number[]): Promise<void> {
  await context.events.record(tx, 'comment.erasing', { commentIds })
  const otherReply = tx
    .selectFrom('mh_comments as reply')
    .select('reply.id')
    .where('reply.parent_id', '=', sql.ref<number>('comment.id'))
    .where((row) => row.not(whereIn('reply.id', commentIds)))
  const comments = await tx
    .selectFrom('mh_comments as comment')
    .select(['id', 'thread_id', 'parent_id', 'depth', 'path', 'status', otherReply.limit(1).as('other_reply')])
    .where(whereIn('id', commentIds))
    .execute()

  const answered = new Set<number | null>()
  const [kept, gone] = [new Set<number>(), [] as number[]]
  for (const { id, parent_id, other_reply } of comments.sort((a, b) => b.depth - a.depth)) {
    if (other_reply === null && !answered.has(id)) gone.push(id)
    else {
      kept.add(id)
      answered.add(parent_id)
    }
  }
  await countChanges(tx, comments, ({ id }) => (kept.has(id) ? 'removed' : undefined))
  if (gone.length > 0) await context.comments.store.using(tx).query(Comment).where('id', 'in', gone).delete()
  if (kept.size > 0) await replaceWithPlaceholders(context, tx, kept)
}

/** Removes a comment for good. Checks no permission. */
export async function eraseComment(context: Context, tx: Tx, thread: { id: number }, id: number): Promise<void> {
  await lockComment(context, tx, thread.id, id)
  await eraseComments(context, tx, [id])
}

export async function anonymiseComments(tx: Tx, ids: readonly number[]): Promise<void> {
  await tx.updateTable('mh_comments').set(NO_AUTHOR).where(whereIn('id', ids)).execute()
}
