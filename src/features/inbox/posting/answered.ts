import type { Sql } from '../../../platform/db/index.ts'
import { plainText } from '../../../platform/markup/index.ts'
import { ancestorIds, commentsById } from '../../comments/index.ts'

export const MAX_ANSWERED = 4
export const MAX_ANSWERED_LENGTH = 50_000

/** The text of a comment and of its nearest ancestors. What a mail repeats of these is quoted history. */
export async function answeredTexts(sql: Sql, parent: { id: number; path: string } | undefined): Promise<string[]> {
  if (!parent) return []
  const ids = [...ancestorIds(parent.path), parent.id].slice(-MAX_ANSWERED)
  // Otherwise a writer could try out guesses at a hidden comment's words.
  const published = commentsById(sql, ids).where('status', '=', 'published')
  const rows = await published.select('html').orderBy('depth', 'desc').execute()
  return rows.map(({ html }) => plainText(html).slice(0, MAX_ANSWERED_LENGTH))
}
