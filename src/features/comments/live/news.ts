import type { Catalogue } from '../../../platform/i18n/index.ts'
import type { Context } from '../context.ts'
import { DeletedWriters } from '../reading/deleted-writers.ts'
import { PUBLISHED_UNINDEXED } from '../reading/list.ts'
import type { Thread } from '../threads/thread.ts'

/** A reader who is further behind is told of only this many. */
const MAX_LISTED = 500

type Published = [id: number, publishedVersion: number]

/** What is public of a thread's latest comments, at one version. */
export interface Snapshot {
  version: number
  count: number
  /** `comments` holds all that were published after this version, the newest first. */
  after: number
  comments: Published[]
}

/** The reader replaces all that they know of comments after `after`. So one message can both add and remove. */
interface News extends Snapshot {
  heading: string
  /** The button's words. Each reader has their own number to put in. */
  label: ReturnType<Catalogue['forms']>
}

/** The public comments that were published after `since`, as far as the version that `thread` has. */
async function readPublished(
  { db }: Context,
  { id, version }: Thread,
  since: number,
  order: 'asc' | 'desc',
  limit: number,
): Promise<Published[]> {
  if (id === null || version <= since) return []
  const deleted = await DeletedWriters.read(db.sql)
  const rows = await db.sql
    .selectFrom('mh_comments')
    .select(['id', 'published_version'])
    .where('thread_id', '=', id)
    .where('published_version', '>', since)
    .where('published_version', '<=', version)
    .where(PUBLISHED_UNINDEXED)
    .where(deleted.notErased('author_id'))
    .orderBy('published_version', order)
    .limit(limit)
    .execute()
  return rows.map((row) => [row.id, Number(row.published_version)])
}

/** The ids of the first comments that became public after `since`. */
export async function newIds(context: Context, thread: Thread, since: number, limit: number): Promise<number[]> {
  return (await readPublished(context, thread, since, 'asc', limit)).map(([id]) => id)
}

export async function takeSnapshot(context: Context, thread: Thread, since: number): Promise<Snapshot> {
  const found = await readPublished(context, thread, since, 'desc', MAX_LISTED + 1)
  const after = found[MAX_LISTED]?.[1] ?? since
  return { version: thread.version, count: thread.count, after, comments: publishedAfter(found, after) }
}

function publishedAfter(comments: Published[], version: number): Published[] {
  return comments.filter(([, publishedVersion]) => publishedVersion > version)
}

function missingFrom(others: Published[], comments: Published[]): Published[] {
  const ids = new Set(others.map(([id]) => id))
  return comments.filter(([id]) => !ids.has(id))
}

/** The version after which two snapshots differ. Undefined if they do not, as after a vote or an edit. */
export function differAfter(before: Snapshot, now: Snapshot): number | undefined {
  const different = [...missingFrom(before.comments, now.comments), ...missingFrom(now.comments, before.comments)]
  const changed = publishedAfter(different, Math.max(before.after, now.after))
  if (changed.length > 0) return Math.min(...changed.map(([, publishedVersion]) => publishedVersion)) - 1
  return before.count === now.count ? undefined : now.version
}

/** The part of a snapshot that follows a version, with its words. */
export function newsAfter({ catalogue }: Context, snapshot: Snapshot, version: number, locale: string): News {
  const after = Math.max(version, snapshot.after)
  return {
    ...snapshot,
    after,
    comments: publishedAfter(snapshot.comments, after),
    heading: catalogue.translator(locale)('comments.count', { count: snapshot.count }),
    label: catalogue.forms('comments.new', locale),
  }
}
