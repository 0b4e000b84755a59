import type { Tx } from '../../platform/db/index.ts'
import { forbidden, MoothallError } from '../../platform/errors/index.ts'
import { canModerate, isAdmin, requirePerson, type Viewer } from '../../platform/viewer/index.ts'
import {
  changeStatus,
  commentsById,
  editThread,
  eraseComment,
  lockComment,
  lockThreads,
  noSuchComment,
  notHidden,
  type Status,
  type StoredThread,
  threadsById,
} from '../comments/index.ts'
import type { Caller, Context } from './context.ts'
import { type Actor, logInThread } from './log.ts'
import { describeComments, type QueueItem } from './queue-item.ts'
import { reopenReports, settleReports } from './reports.ts'
import { noteWithdrawal, reviewOf, WITHDRAWN, writeReview } from './reviews.ts'
import { moderatedSites } from './scope.ts'

export const DECISIONS = ['approve', 'hold', 'remove', 'spam', 'restore'] as const
const STATUS_AFTER = {
  approve: 'published',
  hold: 'pending',
  remove: 'removed',
  spam: 'spam',
  restore: 'published',
} as const
const UNDO_MS = 3_600_000

export type Decision = (typeof DECISIONS)[number]

interface Chosen {
  id: number
  thread: StoredThread
}

type Decided = Chosen & { decision: Decision; by: Actor; seenAt?: number }

interface Undo {
  at: number
  to: Status
  changes: [id: number, from: Status, pinned: boolean, withdrawn?: boolean][]
}

export interface Outcome {
  count: number
  /** The same person can use it for an hour. */
  undo: string | null
}

/** The comments that still exist. If one is on a site that is not the viewer's, the whole request gets a 404. */
async function choose(context: Context, viewer: Viewer, ids: readonly number[]): Promise<Chosen[]> {
  moderatedSites(viewer)
  if (ids.length === 0) throw new MoothallError('nothing_selected', 'Select at least one comment.', { field: 'ids' })
  const found = commentsById(context.db.sql, ids).select(['id', 'thread_id'])
  const rows = await found.where(notHidden(context, viewer, 'comment.thread_id')).execute()
  const threadIds = rows.map((row) => row.thread_id)
  const threads = await threadsById(context, threadIds)
  const chosen = rows.flatMap(({ id, thread_id }) => {
    const thread = threads.get(thread_id)
    return thread ? { id, thread } : []
  })
  if (chosen.length === 0 || chosen.some(({ thread }) => !canModerate(viewer, thread.site))) throw noSuchComment()
  // Replies come before what they answer, so that erasing both leaves no placeholder.
  return chosen.sort((a, b) => a.thread.id - b.thread.id || b.id - a.id)
}

/** A transaction that holds all their threads from its start. */
function writeTo<Result>(context: Context, chosen: Chosen[], work: (tx: Tx) => Promise<Result>): Promise<Result> {
  const threadIds = chosen.map(({ thread }) => thread.id)
  return context.db.write(async (tx) => {
    await lockThreads(context, tx, threadIds)
    return work(tx)
  })
}

export async function inspectComments(context: Context, viewer: Viewer, ids: readonly number[]): Promise<QueueItem[]> {
  return describeComments(context, await choose(context, viewer, ids))
}

export function deletedByWriter(): MoothallError {
  const message = 'A comment was deleted by its writer, so nothing was changed. Only Restore publishes it again.'
  return new MoothallError('deleted_by_writer', message, { status: 409 })
}

export function decidedMeanwhile(): MoothallError {
  const message = 'A comment has been dealt with in the meantime, so nothing was changed. Look at it again.'
  return new MoothallError('decided_meanwhile', message, { status: 409 })
}

/** The comment's state, which nobody else can change until the commit. Nothing for one that has been erased. */
async function lockedState(context: Context, tx: Tx, { id, thread }: Chosen) {
  const { comment } = await lockComment(context, tx, thread.id, id)
  const { status, authorName, source, editedAt } = comment
  if (status === 'removed' && !authorName && !source) return undefined
  const { reasons, decidedAt } = await reviewOf(tx, id)
  const withdrawn = status !== 'published' && reasons.includes(WITHDRAWN)
  return { comment, status, withdrawn, decidedAt, editedAt: editedAt?.getTime() ?? 0 }
}

/** Asks no permission. Gives the state that the comment had, if anything changed. */
export async function applyDecision(context: Context, tx: Tx, decided: Decided): ReturnType<typeof lockedState> {
  const { decision, by, seenAt, ...chosen } = decided
  const before = await lockedState(context, tx, chosen)
  if (!before) return undefined
  const to = STATUS_AFTER[decision]
  const isUnseen = (time: number): boolean => time > (seenAt ?? Infinity)
  if (before.withdrawn && (decision === 'approve' || decision === 'hold')) throw deletedByWriter()
  if (to === 'published' && isUnseen(before.editedAt)) {
    const message = 'A comment was edited after you saw it, so nothing was approved. Read it again.'
    throw new MoothallError('edited_meanwhile', message, { status: 409 })
  }
  if (before.status !== to && isUnseen(before.decidedAt)) throw decidedMeanwhile()
  const settled = decision !== 'hold' && (await settleReports(tx, chosen.id, seenAt))
  const kept = before.status === to
  if (kept && !settled) return undefined
  if (kept) await writeReview(tx, chosen.id, { decided_at: Date.now() })
  else await changeStatus(context, tx, chosen.thread, chosen.id, to, by.id === null ? undefined : by)
  if (kept || by.id === null) await logInThread(context, tx, by, { ...chosen, action: `comment.${kept ? 'kept' : to}` })
  return before
}

/** Approving a published comment settles its reports. `seenAt` is when the moderator's page was made. */
export async function decide(
  context: Context,
  viewer: Viewer,
  ids: readonly number[],
  decision: Decision,
  seenAt?: number,
): Promise<Outcome> {
  const chosen = await choose(context, viewer, ids)
  const by = requirePerson(viewer)
  const at = Date.now()
  const changes = await writeTo(context, chosen, async (tx) => {
    const made: Undo['changes'] = []
    for (const each of chosen) {
      const before = await applyDecision(context, tx, { ...each, decision, by, seenAt })
      if (before) made.push([each.id, before.status, each.thread.pinnedCommentId === each.id, before.withdrawn])
    }
    return made
  })
  const undo: Undo = { at, to: STATUS_AFTER[decision], changes }
  const count = changes.length
  return { count, undo: count > 0 ? context.tokens.seal('undo', { ...undo, by: by.id }, UNDO_MS) : null }
}

/** Leaves alone any comment whose status has been changed again since, or that its writer has deleted since. */
export async function undoDecision(context: Context, viewer: Viewer, token: string): Promise<number> {
  const opened = context.tokens.unseal<Undo & { by: string }>('undo', token)
  if (!opened || opened.expired || opened.payload.by !== viewer.person?.id) {
    throw new MoothallError('cannot_undo', 'This can no longer be undone.', { status: 410 })
  }
  const { at, to, changes } = opened.payload
  const ids = changes.map(([id]) => id)
  const chosen = await choose(context, viewer, ids)
  return writeTo(context, chosen, async (tx) => {
    let count = 0
    for (const each of chosen) {
      const [id, from, pinned, withdrawn] = changes.find(([id]) => id === each.id) ?? []
      const now = await lockedState(context, tx, each)
      if (!id || !from || now?.status !== to || (now.withdrawn && !withdrawn)) continue
      if (from === 'published' && from !== to && now.editedAt > at) continue
      await changeStatus(context, tx, each.thread, id, from, viewer.person)
      if (withdrawn) await noteWithdrawal(context, tx, now)
      await reopenReports(tx, id, at)
      if (pinned && !each.thread.pinnedCommentId) await editThread(context, tx, each.thread.id, { pinnedCommentId: id })
      count += 1
    }
    return count
  })
}

export async function eraseComments({ context, viewer }: Caller, ids: number[], seenAt = Infinity): Promise<Outcome> {
  if (!isAdmin(viewer)) throw forbidden()
  const chosen = await choose(context, viewer, ids)
  await writeTo(context, chosen, async (tx) => {
    for (const each of chosen) {
      if (((await lockedState(context, tx, each))?.decidedAt ?? 0) > seenAt) throw decidedMeanwhile()
      await logInThread(context, tx, viewer.person, { ...each, action: 'comment.erased' })
      await eraseComment(context, tx, each.thread, each.id)
    }
  })
  return { count: chosen.length, undo: null }
}
