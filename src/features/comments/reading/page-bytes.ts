import { type RawBuilder, sql } from 'kysely'
import { type Sql, statement } from '../../../platform/db/index.ts'

/** A page, a feed or a digest ends before the comment that would take its texts past this. */
export const MAX_PAGE_BYTES = 2 ** 20

/** Of a comment's HTML and source. Both databases know it without reading them. */
export const textBytes: RawBuilder<number> = sql`octet_length(html) + octet_length(source)`

/** Enough for an excerpt. */
export const htmlStart: RawBuilder<string> = sql`substr(html, 1, 20000)`

/** How many of the first comments fit on a page. One always does, so that paging goes on. */
export function countThatFit(sizes: readonly number[]): number {
  let total = 0
  for (const [index, bytes] of sizes.entries()) {
    total += bytes
    if (total > MAX_PAGE_BYTES) return Math.max(index, 1)
  }
  return sizes.length
}

const sizesOf = statement((db, { ids }: { ids: number[] }, { whereIn }) =>
  db
    .selectFrom('mh_comments')
    .select(['id', textBytes.as('bytes')])
    .where(whereIn('id', ids)),
)

export async function bytesOf(db: Sql, ids: number[]): Promise<Map<number, number>> {
  const rows = ids.length > 0 ? await sizesOf(db, { ids }) : []
  return new Map(rows.map(({ id, bytes }) => [id, bytes]))
}

/** The first of these comments that fit on a page, for a caller that is about to load them whole. */
export async function idsThatFit(db: Sql, ids: number[]): Promise<number[]> {
  const sizes = await bytesOf(db, ids)
  return ids.slice(0, countThatFit(ids.map((id) => sizes.get(id) ?? 0)))
}
