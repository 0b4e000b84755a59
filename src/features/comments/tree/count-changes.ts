import { type Expression, sql } from 'kysely'
import { type Tx, whereIn } from '../../../platform/db/index.ts'
import type { Status } from '../comment.ts'
import { change } from './counts.ts'
import { ancestorIds } from './path.ts'

type Changing = { id: number; thread_id: number; path: string; status: Status }

/** How much a count changes in each of some rows. */
class Differences extends Map<number, number> {
  add(id: number, difference: number): void {
    if (difference !== 0) this.set(id, (this.get(id) ?? 0) + difference)
  }

  /** The column's new value. Most rows share their difference with many others, so they share a branch. */
  addedTo(column: string): Expression<number> {
    const alike = new Map<number, number[]>()
    for (const [id, difference] of this) alike.get(difference)?.push(id) ?? alike.set(difference, [id])
    if (alike.size === 0) return sql.ref(column)
    const branches = [...alike].map(([difference, ids]) => sql`when ${whereIn('id', ids)} then ${sql.lit(difference)}`)
    return sql`${sql.ref(column)} + case ${sql.join(branches, sql` `)} else 0 end`
  }
}

/** Keeps counts and pins in step with many comments that are taken down. `to` gives nothing for one that goes. */
export async function countChanges(
  tx: Tx,
  comments: readonly Changing[],
  to: (comment: Changing) => 'removed' | undefined,
): Promise<void> {
  const [inThreads, replies, removedReplies] = [new Differences(), new Differences(), new Differences()]
  for (const comment of comments) {
    const published = change('published', comment.status, to(comment))
    inThreads.add(comment.thread_id, published)
    for (const id of ancestorIds(comment.path)) {
      replies.add(id, published)
      removedReplies.add(id, change('removed', comment.status, to(comment)))
    }
  }
  if (replies.size + removedReplies.size > 0) {
    await tx
      .updateTable('mh_comments')
      .set({
        reply_count: replies.addedTo('reply_count'),
        removed_reply_count: removedReplies.addedTo('removed_reply_count'),
      })
      .where(whereIn('id', new Set([...replies.keys(), ...removedReplies.keys()])))
      .execute()
  }
  if (inThreads.size === 0) return
  const isUnpinned = whereIn(
    'pinned_comment_id',
    comments.map(({ id }) => id),
  )
  await tx
    .updateTable('mh_threads')
    .set({
      comment_count: inThreads.addedTo('comment_count'),
      pinned_comment_id: sql`case when ${isUnpinned} then null else pinned_comment_id end`,
    })
    .where(whereIn('id', inThreads.keys()))
    .execute()
}
