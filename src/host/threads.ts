import type { Context } from '../app/index.ts'
import {
  type AnySubject,
  type PublicTarget,
  type PublicThread,
  publicThread,
  targetOf,
} from '../features/comments/calls/index.ts'
import {
  editThread,
  ensureThread,
  eraseThreadToEnd,
  findThreads,
  lockThreads,
  noSuchThread,
  purgeOrphans,
  startMerge,
  subjectOf,
  type Thread,
  type ThreadChanges,
} from '../features/comments/index.ts'

/** These act as the host: they ask nobody's permission, and also find the thread of an object that is gone. */
export interface ThreadCalls<Subject extends AnySubject = AnySubject> {
  get(target: PublicTarget<Subject>): Promise<PublicThread<Subject>>
  update(target: PublicTarget<Subject>, changes: ThreadChanges): Promise<void>
  /** Moves every comment of one thread into another, to which the first one's address then leads. */
  merge(from: PublicTarget<Subject>, into: PublicTarget<Subject>): Promise<void>
  /** Deletes its comments for good. Call it when you delete the object. */
  erase(target: PublicTarget<Subject>): Promise<void>
  /** Erases the threads of every object that the type's loader no longer finds. Gives their keys. */
  purge(type: Subject['type'], options?: { dryRun?: boolean }): Promise<string[]>
}

export function threadCalls(context: Context): ThreadCalls {
  async function find(target: unknown): Promise<Thread> {
    const [thread] = await findThreads(context, [subjectOf(context, targetOf(context, target))])
    if (!thread) throw noSuchThread()
    return thread
  }

  async function existing(target: unknown): Promise<Thread> {
    const thread = await find(target)
    if (thread.id === null && !thread.object && context.comments.targetTypes.get(thread.type)?.load)
      throw noSuchThread()
    return thread
  }

  return {
    get: async (target) => publicThread(await existing(target)),
    async update(target, changes) {
      const thread = await existing(target)
      await context.db.write(async (tx) => editThread(context, tx, await ensureThread(context, tx, thread), changes))
    },
    async merge(from, into) {
      const [source, destination] = [await existing(from), await existing(into)]
      await context.longWork.finish({ kind: 'thread.merge' })
      const subject = await context.db.write(async (tx) => {
        await lockThreads(context, tx, [source.id ?? 0, destination.id ?? 0])
        const [fromId, intoId] = [await ensureThread(context, tx, source), await ensureThread(context, tx, destination)]
        await startMerge(context, tx, fromId, intoId)
        return fromId
      })
      await context.longWork.finish({ kind: 'thread.merge', subject })
    },
    async erase(target) {
      const { id } = await find(target)
      if (id !== null) await eraseThreadToEnd(context, id)
    },
    purge: (type, options) => purgeOrphans(context, type, options),
  }
}
