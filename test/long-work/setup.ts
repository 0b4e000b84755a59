import { expect } from 'vitest'
import { placeComment, recountThreads } from '../../src/features/comments/index.ts'
import { problemsOf } from '../support/comments.ts'
import { startMoothall } from '../support/server.ts'

/**
 * Writes published comments straight into a thread, and gives their rows. `columnsOf(index)` may set any column, and
 * `parent`, the index of an earlier one.
 */
export function fill({ context }, threadId, count, columnsOf = () => ({})) {
  return context.db.write(async (tx) => {
    const [rows, now] = [[], Date.now()]
    for (const [index, id] of (await context.db.reserveIds(tx, 'mh_comments', count)).entries()) {
      const { parent, ...columns } = columnsOf(index)
      const { parentId, rootId, depth, path } = placeComment(rows[parent], id, now)
      rows.push({
        ...{ id, thread_id: threadId, parent_id: parentId, root_id: rootId, depth, path, created_at: now },
        ...{ likes: 0, top_rank: 0 },
        ...{ type: 'comment', site: 'blog', status: 'published', published_version: 0, author_name: 'Filler' },
        ...{ markup: 'plain', renderer_version: 1, source: 'Filling', html: '<p>Filling</p>', ...columns },
      })
    }
    for (let start = 0; start < count; start += 500) {
      const some = rows.slice(start, start + 500)
      await tx.insertInto('mh_comments').values(some).execute()
    }
    await recountThreads(context, tx, [threadId])
    return rows
  })
}

export function workLeft({ context }) {
  return context.db.sql.selectFrom('mh_long_work').select(['kind', 'subject']).execute()
}

/** Takes one step of each piece of work. */
export async function takeStep(app) {
  for (const key of await workLeft(app)) await app.context.longWork.step(key)
}

/** Stops the instance where it is, lets the outbox of a new one finish the work, and checks the data on both sides. */
export async function restartAndFinish(app, dialect) {
  expect([(await workLeft(app)).length > 0, await problemsOf(app)]).toEqual([true, []])
  await app.context.close()
  const { data, database } = app.settings
  const next = await startMoothall(dialect, { data, database })
  await next.context.jobs.drain()
  expect([await workLeft(next), await problemsOf(next), next.log.warn.mock.calls]).toEqual([[], [], []])
  return next
}

/** What the pages at these addresses say, as one text. */
export async function textsAt(app, paths, headers) {
  const answers = await Promise.all(paths.map((path) => app.request(path, { headers })))
  expect(answers.map(({ status }) => status)).toEqual(paths.map(() => 200))
  return answers.map(({ text }) => text).join('\n')
}
