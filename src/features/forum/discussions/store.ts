import type { Tx } from '../../../platform/db/index.ts'
import { cleanLine } from '../../../platform/markup/index.ts'
import { createThread, MAX_TITLE_LENGTH } from '../../comments/index.ts'
import type { Context } from '../context.ts'
import { forumSite } from '../settings.ts'
import { DISCUSSION } from './discussion.ts'

type NewDiscussion = { groupId: number; title: string; createdAt: Date }
type Created = { id: number; threadId: number }

/** A discussion and its thread, with no comment yet. */
export async function createDiscussion(context: Context, tx: Tx, details: NewDiscussion): Promise<Created> {
  const { groupId, title, createdAt } = details
  const [id = 0] = await context.db.reserveIds(tx, 'mh_discussions', 1)
  const threadId = await createThread(tx, {
    site: forumSite(context),
    type: DISCUSSION,
    key: String(id),
    title: cleanLine(title, MAX_TITLE_LENGTH),
    publishedAt: createdAt,
  })
  // An import from another program may have brought a thread with this type and key.
  if (threadId === undefined) return createDiscussion(context, tx, details)
  const row = { id, group_id: groupId, thread_id: threadId, created_at: createdAt.getTime() }
  await tx.insertInto('mh_discussions').values(row).execute()
  return { id, threadId }
}

export async function countInGroup(tx: Tx, groupId: number, change: number): Promise<void> {
  const own = tx.updateTable('mh_groups').where('id', '=', groupId)
  await own.set((group) => ({ discussion_count: group('discussion_count', '+', change) })).execute()
}

/** Drops the discussion of a thread that is about to go, if it has one. */
export async function dropDiscussion(tx: Tx, threadId: number): Promise<void> {
  const own = tx.deleteFrom('mh_discussions').where('thread_id', '=', threadId)
  const row = await own.returning(['group_id', 'active_at']).executeTakeFirst()
  if (row && row.active_at !== null) await countInGroup(tx, row.group_id, -1)
}
