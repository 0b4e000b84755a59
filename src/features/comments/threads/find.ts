import { canModerate, type Viewer } from '../../../platform/viewer/index.ts'
import type { Context } from '../context.ts'
import { noSuchThread } from '../errors.ts'
import { rowsOf, rowsOfMerged } from './names.ts'
import { keyName, type Subject, subjectOf, type Target } from './target.ts'
import { keyOfObject } from './target-type.ts'
import { describeThread, type StoredThread, subjectOfRow, type Thread, type ThreadRow } from './thread.ts'
import { readableBy, threadNotErased } from './visibility.ts'

/** The hosts' objects by name, with one call to each type's loader. */
async function loadObjects(context: Context, subjects: readonly Subject[]): Promise<Map<string, unknown>> {
  const objects = new Map<string, unknown>()
  for (const name of new Set(subjects.map(({ type }) => type))) {
    const type = context.comments.targetTypes.get(name)
    if (!type?.load) continue
    const keys = new Set(subjects.filter((subject) => subject.type === name).map(({ key }) => key))
    for (const object of await type.load([...keys])) {
      if (object) objects.set(keyName({ type: name, key: keyOfObject(type, object) }), object)
    }
  }
  return objects
}

async function describeAll(
  context: Context,
  subjects: readonly Subject[],
  rows: (ThreadRow | undefined)[],
): Promise<Thread[]> {
  // After a merge the thread's own object decides, whichever name led to it.
  const owners = subjects.map((subject, index) => rows[index] ?? subject)
  const objects = await loadObjects(context, owners)
  return subjects.map((subject, index) =>
    describeThread(context, subject, objects.get(keyName(rows[index] ?? subject)), rows[index]),
  )
}

/** Gives undefined for an object that does not exist or that the viewer may not read. Without a viewer, nothing is hidden. */
export async function findThreads(
  context: Context,
  subjects: readonly Subject[],
  viewer?: Viewer,
): Promise<(Thread | undefined)[]> {
  const threads = await describeAll(context, subjects, await rowsOf(context.db.sql, subjects))
  if (!viewer) return threads
  const readable = await readableBy(context, threads, viewer)
  return threads.map((thread) => (readable.has(thread) ? thread : undefined))
}

/** Writes nothing: a page that has no comments yet gives a thread whose `id` is null. */
export async function findThread(context: Context, target: Target, viewer: Viewer): Promise<Thread> {
  const [thread] = await findThreads(context, [subjectOf(context, target)], viewer)
  if (!thread) throw noSuchThread()
  return thread
}

/** With a viewer, only those that they may read. A merged thread's id gives the thread that took its comments. */
export async function threadsById(
  context: Context,
  ids: readonly number[],
  viewer?: Viewer,
): Promise<Map<number, StoredThread>> {
  if (ids.length === 0) return new Map()
  const { db, sites } = context
  const wanted = [...new Set(ids)]
  const stored = db.sql.selectFrom('mh_threads').selectAll().where('id', 'in', wanted)
  const found = await stored.where(threadNotErased('id')).execute()
  const byId = new Map(found.map((row) => [row.id, row]))
  const [siteIds, missing] = [sites.all.map(({ id }) => id), wanted.filter((id) => !byId.has(id))]
  for (const [id, row] of await rowsOfMerged(db.sql, siteIds, missing)) byId.set(id, row)
  const rows = [...byId.values()]
  const threads = (await describeAll(context, rows.map(subjectOfRow), rows)) as StoredThread[]
  const readable = viewer && (await readableBy(context, threads, viewer))
  const pairs = [...byId.keys()].map((id, index) => [id, threads[index] as StoredThread] as const)
  return new Map(pairs.filter(([, thread]) => readable?.has(thread) ?? true))
}

export async function countComments(context: Context, targets: readonly Target[], viewer: Viewer): Promise<number[]> {
  const subjects = targets.map((target) => subjectOf(context, target))
  return (await findThreads(context, subjects, viewer)).map((thread) => thread?.count ?? 0)
}

export async function canModerateThread(context: Context, thread: Thread, viewer: Viewer): Promise<boolean> {
  if (canModerate(viewer, thread.site)) return true
  const { person, onlySite } = viewer
  if (!person || person.banned || onlySite || !thread.object) return false
  return (await context.comments.targetTypes.get(thread.type)?.canModerate?.(thread.object, person)) ?? false
}
