import { type Expression, expressionBuilder, type SqlBool, sql } from 'kysely'
import type { Sql } from '../../../platform/db/index.ts'
import { notSubjectOf } from '../../../platform/jobs/index.ts'
import { type Viewer, viewerAt } from '../../../platform/viewer/index.ts'
import type { Context } from '../context.ts'
import type { Thread } from './thread.ts'

/** The one rule on who may read a thread. Whatever shows, counts or mails a comment comes through here. */
export async function readableBy(context: Context, threads: readonly Thread[], viewer: Viewer): Promise<Set<Thread>> {
  const readable = new Set(threads)
  for (const [name, type] of context.comments.targetTypes) {
    if (!type.load) continue
    const ofType = threads.filter((thread) => thread.type === name)
    for (const thread of ofType) if (!thread.object) readable.delete(thread)
    for (const site of new Set(ofType.map((thread) => thread.site))) {
      const { person } = viewerAt(viewer, site)
      const group = ofType.filter((thread) => thread.site === site && thread.object)
      const objects = group.map(({ object }) => object)
      const answers = await (type.filterReadable?.(objects, person, viewer) ??
        Promise.all(objects.map((object) => (type.canRead ? type.canRead(object, person) : true))))
      for (const [index, thread] of group.entries()) if (!answers[index]) readable.delete(thread)
    }
  }
  return readable
}

/** Holds unless the thread whose id is in `column` is being erased. No name leads to such a thread. */
export const threadNotErased = (column: string): Expression<SqlBool> => notSubjectOf('thread.erase', column)

/**
 * The same rule for a query, as far as SQL can know it: it holds unless the thread whose id is in `column` is hidden
 * even from staff. Lists for staff need no more. Lists for readers still ask `readableBy`.
 */
export function notHidden({ comments }: Context, viewer: Viewer, column: string): Expression<SqlBool> {
  const { and, not } = expressionBuilder()
  const hidden = [...comments.targetTypes.values()].flatMap((type) => type.hiddenFrom?.(viewer, sql.ref(column)) ?? [])
  return and([threadNotErased(column), ...hidden.map((each) => not(each))])
}

export async function isHidden(context: Context, db: Sql, viewer: Viewer, threadId: number): Promise<boolean> {
  const thread = db.selectFrom('mh_threads').select('id').where('id', '=', threadId)
  return !(await thread.where(notHidden(context, viewer, 'mh_threads.id')).executeTakeFirst())
}
