import { COMMENT_ROWS } from '../comments/index.ts'
import './tables.ts'
import { type Sql, statement, type Tx } from '../../platform/db/index.ts'
import { type File, filesById, type StagedFile, saveFile } from '../files/index.ts'
import type { Context } from './context.ts'

/** What an attachment has in `keptBy`. */
export const ON_COMMENT = 'comment'

/** Comments as posting gave them, so that the answer to a post need not look for files. None can be added later. */
export const postedWithoutFiles = new WeakSet<object>()

export async function link(tx: Tx, commentId: number, file: File): Promise<void> {
  await tx.insertInto('mh_attachments').values({ comment_id: commentId, file_id: file.id }).execute()
}

export function placeOf(sql: Sql, file: File): Promise<{ commentId: number; threadId: number } | undefined> {
  return sql
    .selectFrom('mh_attachments')
    .innerJoin(COMMENT_ROWS, 'id', 'comment_id')
    .select(['comment_id as commentId', 'thread_id as threadId'])
    .where('file_id', '=', file.id)
    .executeTakeFirst()
}

/** For importers: it applies no limit, and leaves the thread's version alone. */
export async function attachFiles(
  context: Context,
  tx: Tx,
  commentId: number,
  staged: readonly StagedFile[],
  details: Partial<Pick<File, 'ownerId' | 'createdAt'>> = {},
): Promise<File[]> {
  const files: File[] = []
  for (const each of staged) {
    const file = await saveFile(context, tx, each, { ...details, keptBy: ON_COMMENT })
    await link(tx, commentId, file)
    files.push(file)
  }
  return files
}

const linksOf = statement((sql, { commentIds }: { commentIds: readonly number[] }, { whereIn }) =>
  sql.selectFrom('mh_attachments').selectAll().where(whereIn('comment_id', commentIds)),
)

/** By comment, in the order they were uploaded. It checks no permission. */
export async function attachmentsOf(
  context: Context,
  commentIds: readonly number[],
  sql: Sql = context.db.sql,
): Promise<Map<number, File[]>> {
  const links = await linksOf(sql, { commentIds })
  const byComment = new Map<number, File[]>()
  if (links.length === 0) return byComment
  const commentOf = new Map(links.map(({ file_id, comment_id }) => [file_id, comment_id]))
  for (const file of (await filesById(context, commentOf.keys(), sql)).values()) {
    const commentId = commentOf.get(file.id) ?? 0
    byComment.set(commentId, [...(byComment.get(commentId) ?? []), file])
  }
  return byComment
}
