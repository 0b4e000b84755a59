import { z } from 'zod'
import type { Context } from '../app/index.ts'
import { type AnySubject, commentId, type PublicThread, publicThread } from '../features/comments/calls/index.ts'
import {
  type Comment,
  type CommentEvent,
  changeStatus,
  eraseComment,
  loadComment,
  noSuchComment,
  STATUSES,
  type Status,
} from '../features/comments/index.ts'
import type { PolicyOptions, PolicyScope } from '../features/moderation/index.ts'
import { parseInput } from '../http/index.ts'

/** These act as the host, and ask nobody's permission. */
export interface ModerationCalls<Subject extends AnySubject = AnySubject> {
  /** A comment as it is stored, whatever its status, with its writer's address. */
  get(id: number): Promise<{ comment: Comment; thread: PublicThread<Subject> }>
  setStatus(id: number, status: Status): Promise<void>
  /** Deletes it for good. One that has replies leaves a placeholder. */
  erase(id: number): Promise<void>
  /** In this process only. The setting `moderation.policies` does the same at the start. */
  policies: {
    register(scope: PolicyScope, policy: PolicyOptions): void
    unregister(scope: PolicyScope): void
  }
}

const change = z.object({ status: z.enum(STATUSES) })

export function moderationCalls(context: Context): ModerationCalls {
  async function find(id: number): Promise<CommentEvent> {
    const found = await loadComment(context, commentId(id))
    if (!found) throw noSuchComment()
    return found
  }

  return {
    async get(id) {
      const { comment, thread } = await find(id)
      return { comment, thread: publicThread(thread) }
    },
    async setStatus(id, wanted) {
      const { status } = parseInput(change, { status: wanted })
      const { comment, thread } = await find(id)
      await context.db.write((tx) => changeStatus(context, tx, thread, comment.id, status))
      await context.longWork.finish({ kind: 'discussion.recount', subject: thread.id })
    },
    async erase(id) {
      const { comment, thread } = await find(id)
      await context.db.write((tx) => eraseComment(context, tx, thread, comment.id))
    },
    policies: {
      register: (scope, policy) => context.moderation.policies.register(scope, policy),
      unregister: (scope) => context.moderation.policies.unregister(scope),
    },
  }
}
