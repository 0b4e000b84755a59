import { MoothallError } from '../../platform/errors/index.ts'
import { canModerate } from '../../platform/viewer/index.ts'
import {
  editThread,
  findThread,
  isHidden,
  noSuchThread,
  notHidden,
  otherNamesOf,
  PAGE,
  removeOtherName,
  startMerge,
  type ThreadChanges,
  threadsById,
  titleOf,
} from '../comments/index.ts'
import { containsText } from './contains-text.ts'
import type { Caller } from './context.ts'
import { pageById } from './id-pages.ts'
import { logInThread } from './log.ts'
import { moderatedSites } from './scope.ts'

type ThreadFilter = { site?: string; q?: string; cursor?: number }

/** The threads on the viewer's sites, newest first. */
export async function listThreads({ context, viewer }: Caller, { site, q, cursor }: ThreadFilter) {
  const sites = moderatedSites(viewer, site)
  if (sites?.length === 0) return { threads: [], next: null }
  let query = (q ? context.db.slowSql : context.db.sql)
    .selectFrom('mh_threads')
    .select('id')
    .where(notHidden(context, viewer, 'mh_threads.id'))
  if (sites) query = query.where('site', 'in', sites)
  if (q) query = query.where(containsText(context.db, ['title', 'url', 'key'], q))
  const { rows, next } = await pageById([query], cursor)
  const ids = rows.map(({ id }) => id)
  const found = await threadsById(context, ids)
  return { threads: ids.flatMap((id) => found.get(id) ?? []), next }
}

export async function inspectThread({ context, viewer }: Caller, { id }: { id: number }) {
  const { sql } = context.db
  const thread = (await threadsById(context, [id])).get(id)
  if (!thread || !canModerate(viewer, thread.site) || (await isHidden(context, sql, viewer, thread.id)))
    throw noSuchThread()
  return { ...thread, otherAddresses: await otherNamesOf(sql, thread) }
}

export async function changeThread(caller: Caller, { id, ...changes }: ThreadChanges & { id: number }) {
  const { context, viewer } = caller
  const thread = await inspectThread(caller, { id })
  const { title, url, publishedAt, closed = thread.closed, pinnedCommentId = thread.pinnedCommentId } = changes
  const actions = [
    closed !== thread.closed && (closed ? 'closed' : 'reopened'),
    pinnedCommentId !== thread.pinnedCommentId && (pinnedCommentId ? 'pinned' : 'unpinned'),
    [title, url, publishedAt].some((value) => value !== undefined) && 'edited',
  ]
  await context.db.write(async (tx) => {
    // An unchanged address is left out, since pages that have their own identifiers may share one.
    await editThread(context, tx, thread.id, { ...changes, url: url === (thread.url ?? '') ? undefined : url })
    for (const action of actions)
      if (action) await logInThread(context, tx, viewer.person, { thread, action: `thread.${action}` })
  })
  return inspectThread(caller, { id })
}

export async function removeAddress(caller: Caller, { id, address }: { id: number; address: string }) {
  const { context, viewer } = caller
  const thread = await inspectThread(caller, { id })
  if (!thread.otherAddresses.includes(address)) {
    throw new MoothallError('no_such_address', 'That is not among the other addresses of this thread.', { status: 404 })
  }
  await context.db.write(async (tx) => {
    await removeOtherName(context, tx, thread.id, address)
    await logInThread(context, tx, viewer.person, { thread, action: 'thread.addressRemoved', params: { address } })
  })
  return inspectThread(caller, { id })
}

const cannotMerge = (code: string, message: string): Error => new MoothallError(code, message, { field: 'into' })

/** `into` is a thread's id, or its page's address. */
export async function mergeThread(caller: Caller, { id, into }: { id: number; into: number | string }) {
  const { context, viewer } = caller
  const from = await inspectThread(caller, { id })
  if (from.id !== id)
    throw new MoothallError('already_merged', 'This thread has already been merged into another.', { status: 409 })
  const intoId = typeof into === 'number' ? into : (await findThread(context, { url: into }, viewer)).id
  const target = intoId === null ? undefined : (await threadsById(context, [intoId])).get(intoId)
  if (target?.site !== from.site) {
    const message = 'This site has no such thread. If the page has only moved, change the address.'
    throw cannotMerge('no_thread_to_merge', message)
  }
  // A host's object or a forum discussion decides who may read its comments, and a merge would undo that.
  if (from.type !== PAGE || target.type !== PAGE)
    throw cannotMerge('only_pages_merge', 'Only the threads of pages can be merged.')
  const params = { from: titleOf(from) }
  await context.db.write(async (tx) => {
    await startMerge(context, tx, from.id, target.id)
    await logInThread(context, tx, viewer.person, { thread: target, action: 'thread.merged', params })
  })
  const lostPin = Boolean(from.pinnedCommentId && target.pinnedCommentId)
  return { ...(await inspectThread(caller, target)), lostPin }
}
