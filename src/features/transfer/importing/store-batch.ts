import type { Sql, Tx } from '../../../platform/db/index.ts'
import { ancestorIds, lockThreads, placeComment, touchThread } from '../../comments/index.ts'
import type { Context } from '../context.ts'
import { insertRows } from '../insert-rows.ts'
import type { Values } from './comment-row.ts'
import type { Content } from './content.ts'
import type { ReactionRecord } from './records.ts'
import type { Entry } from './thread-order.ts'

const IDS_PER_UPDATE = 1000

export interface Prepared extends Entry {
  content: Content
  values: Values
  reactions: Omit<ReactionRecord, 'commentId'>[]
  followUp: boolean
}

export interface Stored {
  comment: Prepared
  id: number
  threadId: number
  depth: number
}

export interface Earlier {
  path: string
  depth: number
  created_at: number
  source: string
}

/** The comments of a thread that these entries repeat or answer, by key. */
export async function findEarlier(
  sql: Sql,
  threadId: number,
  entries: Pick<Entry, 'key' | 'parentKey'>[],
): Promise<Map<string | null, Earlier>> {
  const keys = new Set(entries.flatMap(({ key, parentKey }) => (parentKey ? [key, parentKey] : key)))
  const rows = await sql
    .selectFrom('mh_comments')
    .select(['origin_key', 'path', 'depth', 'created_at', 'source'])
    .where('origin_key', 'in', [...keys])
    .where('thread_id', '=', threadId)
    .execute()
  return new Map(rows.map((row) => [row.origin_key, row]))
}

type Counts = [published: number, removed: number]

async function addToCounts(tx: Tx, additions: Map<number, Counts>): Promise<void> {
  const alike = new Map<string, { counts: Counts; ids: number[] }>()
  for (const [id, counts] of additions) {
    const group = alike.get(counts.join()) ?? { counts, ids: [] }
    alike.set(counts.join(), group)
    group.ids.push(id)
  }
  for (const { counts, ids } of alike.values()) {
    while (ids.length > 0) {
      await tx
        .updateTable('mh_comments')
        .set((row) => ({
          reply_count: row('reply_count', '+', counts[0]),
          removed_reply_count: row('removed_reply_count', '+', counts[1]),
        }))
        .where('id', 'in', ids.splice(-IDS_PER_UPDATE))
        .execute()
    }
  }
}

/** Votes, reports, follow-ups and pins, which only some formats have. */
async function storeExtras(
  context: Context,
  tx: Tx,
  source: string,
  stored: Stored[],
  versions: Map<number, number>,
): Promise<void> {
  const flags: unknown[][] = []
  const followers: unknown[][] = []
  for (const { comment, id, threadId, depth } of stored) {
    const { status, author_email } = comment.values
    for (const { kind, author, createdAt } of comment.reactions) {
      flags.push([
        id,
        kind,
        `${source}:${author}`,
        createdAt ?? comment.createdAt,
        kind === 'report' && status === 'removed' ? Date.now() : null,
      ])
    }
    if (status !== 'published') continue
    if (comment.followUp && author_email)
      followers.push([threadId, author_email, context.catalogue.negotiate(), versions.get(threadId)])
    if (comment.content.pinned && depth === 0) {
      await tx
        .updateTable('mh_threads')
        .set({ pinned_comment_id: id })
        .where('id', '=', threadId)
        .where('pinned_comment_id', 'is', null)
        .execute()
    }
  }
  await insertRows(tx, 'mh_flags', ['comment_id', 'flag', 'person_id', 'created_at', 'settled_at'], flags)
  await insertRows(tx, 'mh_followers', ['thread_id', 'email', 'locale', 'since_version'], followers, { orIgnore: true })
}

const isPublished = ({ values }: Prepared): boolean => values.status === 'published'

/**
 * Stores comments, by thread, and leaves every count right, so that an import may stop after any batch. It fires
 * no event. Those that another import has just stored are left out.
 */
export async function storeBatch(
  context: Context,
  tx: Tx,
  source: string,
  threads: Map<number, Prepared[]>,
): Promise<Stored[]> {
  const ids = await context.db.reserveIds(tx, 'mh_comments', [...threads.values()].flat().length)
  const stored: Stored[] = []
  const places: unknown[][] = []
  const replies = new Map<number, Counts>()
  const versions = new Map<number, number>()

  await lockThreads(context, tx, [...threads.keys()])
  for (const [threadId, comments] of threads) {
    const { version } = await touchThread(context, tx, threadId, comments.filter(isPublished).length)
    versions.set(threadId, version)
    const known: Map<string | null | undefined, { path: string }> =
      version > 1 ? await findEarlier(tx, threadId, comments) : new Map()
    const repeats = comments.filter(({ key }) => known.has(key))
    if (repeats.length > 0) await touchThread(context, tx, threadId, -repeats.filter(isPublished).length)

    for (const comment of comments) {
      if (known.has(comment.key)) continue
      const id = ids[stored.length] ?? 0
      const place = placeComment(known.get(comment.parentKey), id, comment.createdAt)
      known.set(comment.key, place)
      stored.push({ comment, id, threadId, depth: place.depth })
      places.push([id, threadId, place.parentId, place.rootId, place.depth, place.path, comment.key])
      const { status } = comment.values
      if (status !== 'published' && status !== 'removed') continue
      for (const ancestor of ancestorIds(place.path)) {
        const counts = replies.get(ancestor) ?? [0, 0]
        counts[status === 'published' ? 0 : 1]++
        replies.set(ancestor, counts)
      }
    }
  }

  const rows = stored.map(({ comment, id }, index) => {
    const counts = replies.get(id) ?? [0, 0]
    replies.delete(id)
    return [...(places[index] ?? []), ...counts, ...Object.values(comment.values)]
  })
  const placing = [
    'id',
    'thread_id',
    'parent_id',
    'root_id',
    'depth',
    'path',
    'origin_key',
    'reply_count',
    'removed_reply_count',
  ]
  await insertRows(tx, 'mh_comments', [...placing, ...Object.keys(stored[0]?.comment.values ?? {})], rows)
  await addToCounts(tx, replies)
  await storeExtras(context, tx, source, stored, versions)
  return stored
}
