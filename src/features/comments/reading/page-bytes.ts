import { type RawBuilder, sql } from 'kysely'
import { type Sql, statement } from '../../../platform/db/index.ts'

/** A page, a feed or a digest ends before the comment that would take its texts past this. */
export const MAX_PAGE_BYTES = 2 ** 20

/** Of a comment's HTML and source. Both databases know it without reading them. */
export const textBytes: RawBuilder<number> = sql`octet_length(html) + octet_length(source)`

/** How many of the first comments fit on a page. One always does, so that paging goes on. */
export function countThatFit(sizes: readonly number[], maxBytes = MAX_PAGE_BYTES): number {
  let total = 0
  for (const [index, bytes] of sizes.entries()) {
    total += bytes
    if (total > maxBytes) return Math.max(index, 1)
  }
  return sizes.length
}

const sizesOf = statement((db, { ids }: { ids: number[] }, { whereIn }) =>
  db
    .selectFrom('mh_comments')
    .select(['id', textBytes.as('bytes')])
    .where(whereIn('id', ids)),
)

/** The first of these comments that fit on a page, for a caller that is about to load them whole. */
export async function thoseThatFit<Item extends { id: number }>(db: Sql, comments: Item[]): Promise<Item[]> {
  if (comments.length < 2) return comments
  const rows = await sizesOf(db, { ids: comments.map(({ id }) => id) })
  const sizes = new Map(rows.map(({ id, bytes }) => [id, bytes]))
  return comments.slice(0, countThatFit(comments.map(({ id }) => sizes.get(id) ?? 0)))
}
