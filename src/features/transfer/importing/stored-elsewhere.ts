import type { Sql } from '../../../platform/db/index.ts'
import { sourceOf } from './comment-row.ts'
import type { Content } from './content.ts'
import type { Stage } from './stage.ts'
import { digestOf, type Entry } from './thread-order.ts'

const COMMENTS_AT_ONCE = 250
/** What is added to a key when two comments of one thread have the same id. */
const KEY_SUFFIX = /(?<!:)#[\w-]{16}$/

/**
 * Recognises comments that an earlier import put in another thread, because the site's `hashRoutes` or `keepQuery`
 * was different then. What tells them is copied to the stage, so that the test costs no query of the database.
 */
export class StoredElsewhere {
  readonly #stage: Stage
  #isEmpty = true

  constructor(stage: Stage) {
    this.#stage = stage
    stage.define(`
      create table other_threads (thread integer, other integer, primary key (thread, other));
      create table other_comments (other integer, key text, created integer, text text);
      create index other_comments_by_key on other_comments (key, other)`)
  }

  /** Says that comments which belong in `thread` may be in the stored thread `other`. */
  lookIn(other: number, thread: number): void {
    this.#stage.sql('insert or ignore into other_threads values (?, ?)').run(thread, other)
  }

  async load(sql: Sql, pause: () => Promise<unknown>): Promise<void> {
    const insert = this.#stage.sql('insert into other_comments values (?, ?, ?, ?)')
    for (const other of this.#stage.sql<number>('select distinct other from other_threads').pluck().all()) {
      for (let after: string | undefined = ''; after !== undefined; await pause()) {
        const rows: { path: string; origin_key: string | null; created_at: number; source: string }[] = await sql
          .selectFrom('mh_comments')
          .select(['path', 'origin_key', 'created_at', 'source'])
          .where('thread_id', '=', other)
          .where('path', '>', after)
          // An erased comment's placeholder has no name, and must not keep the comment from being imported again.
          .where('author_name', '!=', '')
          .orderBy('path')
          .limit(COMMENTS_AT_ONCE)
          .execute()
        for (const { origin_key, created_at, source } of rows) {
          if (origin_key === null) continue
          insert.run(other, origin_key.replace(KEY_SUFFIX, ''), created_at, digestOf(source))
          this.#isEmpty = false
        }
        after = rows.at(-1)?.path
      }
    }
  }

  /** Two pages may each number their comments from 1, so the date or the text must agree too. */
  has({ thread, key, createdAt }: Entry, content: Content): boolean {
    if (this.#isEmpty) return false
    const select = `select created, text from other_threads join other_comments using (other) where thread = ? and key = ?`
    return this.#stage
      .sql<{ created: number; text: string }>(select)
      .all(thread, key.replace(KEY_SUFFIX, ''))
      .some(({ created, text }) => created === createdAt || text === digestOf(sourceOf(content)))
  }
}
