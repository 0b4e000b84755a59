import { sql } from 'kysely'
import { expect, test } from 'vitest'
import { indexPending } from '../../../src/features/search/indexing.ts'
import { addComment } from '../../support/comments.ts'
import { startMoothall } from '../../support/server.ts'

test("SQLite's index is merged by the steps of indexing, and not by SQLite in one long statement", async () => {
  const app = await startMoothall('sqlite', { tablePrefix: 'talk_' })
  const value = async (query) => Object.values((await sql.raw(query).execute(app.context.db.sql)).rows[0])[0]
  // Each adds a part to the index. SQLite would step in at 16.
  for (let posts = 0; posts < 12; posts++) {
    await addComment(app)
    await indexPending(app.context)
  }
  expect(await value("select v from talk_search_config where k = 'automerge'")).toBe(0)
  expect(await value('select count(distinct segid) from talk_search_idx')).toBeOneOf([1, 2, 3, 4])
})
