import { type Expression, type SelectQueryBuilder, type SqlBool, sql } from 'kysely'
import { type Sql, statement, type Tables, type Tx, unindexedText } from '../../platform/db/index.ts'

// Other features read the table of comments through these, always as `comment`. They check no permission.

/** For a join, where a query cannot start from the comments, and the same for raw SQL. */
export const COMMENT_ROWS = 'mh_comments as comment'
export const commentTable: Expression<unknown> = sql`${sql.table('mh_comments')} as comment`

type Rows = SelectQueryBuilder<Tables & { comment: Tables['mh_comments'] }, 'comment', object>

export const commentRows = (db: Sql): Rows => db.selectFrom(COMMENT_ROWS)

/** For a query that an index on something other than the status narrows, such as a thread or a writer. */
export const isPublished: Expression<SqlBool> = sql`${unindexedText('comment.status')} = 'published'`

export const commentsById = (db: Sql, ids: readonly number[]): Rows => commentRows(db).where('comment.id', 'in', ids)

export const commentsInThread = (db: Sql, id: number): Rows => commentRows(db).where('comment.thread_id', '=', id)

/** Those that came from one mail, or one record of an import. */
export const commentsFrom = (db: Sql, originKey: string): Rows =>
  commentRows(db).where('comment.origin_key', '=', originKey)

const authorOf = statement((db, { id }: { id: number }) => commentRows(db).select('author_id').where('id', '=', id))

/** The person who wrote a comment, if it was not a guest. */
export async function authorIdOf(db: Sql, id: number): Promise<string | undefined> {
  return (await authorOf(db, { id }))[0]?.author_id ?? undefined
}

/** `threadIds` is a subquery. Comments and names carry their thread's site too. */
export async function moveThreadsToSite(tx: Tx, threadIds: Expression<number>, site: string): Promise<void> {
  await tx.updateTable('mh_thread_names').set({ site }).where('thread_id', 'in', threadIds).execute()
  await tx.updateTable('mh_comments').set({ site }).where('thread_id', 'in', threadIds).execute()
  await tx.updateTable('mh_threads').set({ site }).where('id', 'in', threadIds).execute()
}
