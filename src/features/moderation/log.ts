import { type Action, logAction } from '../../platform/action-log/index.ts'
import { pages, type Tx, whereIn } from '../../platform/db/index.ts'
import { DAY_MS } from '../../platform/time.ts'
import { isAdmin, type Person } from '../../platform/viewer/index.ts'
import { type CommentEvent, isHidden, type StoredThread, titleOf } from '../comments/index.ts'
import type { Caller, Context } from './context.ts'
import { pageById } from './id-pages.ts'
import { moderatedSites } from './scope.ts'

const ENTRIES_AT_ONCE = 1000

/** A manager who follows a mailed link may have an address and no account. */
export type Actor = Person | { id: null; name: string }

type Change = CommentEvent & { by?: Person }
type ThreadAction = { thread: StoredThread; id?: number } & Pick<Action, 'action' | 'params'>
type LogFilter = { site?: string; person?: string; cursor?: number }

export const aboutPerson = ({ id, name }: Person): { subject: string; path: string } => ({
  subject: name,
  path: `/admin/people/${encodeURIComponent(id)}`,
})

/** Logs an action on a thread, or with `id` on one of its comments. If the thread is hidden, only admins see it. */
export async function logInThread(context: Context, tx: Tx, by: Actor | undefined, done: ThreadAction): Promise<void> {
  const { thread, id, action, params } = done
  const site = (await isHidden(context, tx, { locale: '' }, thread.id)) ? undefined : thread.site
  const page = id ? `/admin/comments/${id}` : `/admin/threads/${thread.id}`
  const path = action === 'comment.erased' ? undefined : page
  await logAction(tx, by, { action, params, site, subject: titleOf(thread), path })
}

/** It runs on the event, and so also covers what a moderator does from a page or the forum. */
export async function logStatusChange(context: Context, tx: Tx, { comment, thread, by }: Change): Promise<void> {
  if (!by || (by.id === comment.authorId && by.role === 'member')) return
  await logInThread(context, tx, by, { thread, id: comment.id, action: `comment.${comment.status}` })
}

export async function logEdit(context: Context, tx: Tx, { comment, thread, by }: Change): Promise<void> {
  if (!by || by.id === comment.authorId) return
  await logInThread(context, tx, by, { thread, id: comment.id, action: 'comment.edited' })
}

/** What a person did stays in the log when their account goes, but not their name. */
export async function forgetInLog(_context: Context, tx: Tx, { person }: { person: Person }): Promise<void> {
  const log = tx.updateTable('mh_actions')
  const own = tx.selectFrom('mh_actions').select('id').where('person_id', '=', person.id).orderBy('id')
  for await (const rows of pages(ENTRIES_AT_ONCE, (last?: { id: number }) => own.where('id', '>', last?.id ?? 0)))
    await log
      .set({ person_name: null })
      .where(
        whereIn(
          'id',
          rows.map(({ id }) => id),
        ),
      )
      .execute()
  await log.set({ subject: '', path: null }).where('path', '=', aboutPerson(person).path).execute()
}

/** The log is kept whole unless `moderation.keepLogDays` is set. */
export async function pruneLog({ db, settings }: Context): Promise<void> {
  const { keepLogDays } = settings.moderation
  if (!keepLogDays) return
  const oldest = Math.round(Date.now() - keepLogDays * DAY_MS)
  // Ids follow time, which has no index. So this looks only at the first entries, and ends when none of them is due.
  const first = db.sql.selectFrom('mh_actions').select('id').orderBy('id').limit(ENTRIES_AT_ONCE)
  const drop = db.sql.deleteFrom('mh_actions').where('id', 'in', first).where('created_at', '<', oldest)
  while ((await drop.executeTakeFirstOrThrow()).numDeletedRows > 0);
}

/** Newest first. A moderator sees what was done on their sites. */
export async function listActions({ context, viewer }: Caller, { site, person, cursor }: LogFilter) {
  const all = context.db.sql.selectFrom('mh_actions').selectAll()
  const query = person ? all.where('person_id', '=', person) : all
  const sites = moderatedSites(viewer, site) ?? (isAdmin(viewer) ? null : context.sites.all.map(({ id }) => id))
  const { rows, next } = await pageById(sites?.map((id) => query.where('site', '=', id)) ?? [query], cursor)
  const entries = rows.map(({ person_id, person_name, params, created_at, ...entry }) => ({
    ...entry,
    by: { id: person_id, name: person_name },
    params: JSON.parse(params ?? '{}'),
    createdAt: new Date(created_at),
  }))
  return { entries, next }
}

export type LogEntry = Awaited<ReturnType<typeof listActions>>['entries'][number]
