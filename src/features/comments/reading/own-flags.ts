import { type Sql, statement } from '../../../platform/db/index.ts'
import type { Context } from '../context.ts'

const MAX_IN_RANGE = 100

const flagsBy = (sql: Sql, personId: string) =>
  sql.selectFrom('mh_flags').select(['comment_id', 'flag']).where('person_id', '=', personId)

const inRange = statement((sql, { personId, least, most }: { personId: string; least: number; most: number }) =>
  flagsBy(sql, personId).where('comment_id', '>=', least).where('comment_id', '<=', most).limit(MAX_IN_RANGE),
)

const byIds = statement((sql, { personId, ids }: { personId: string; ids: number[] }, { whereIn }) =>
  flagsBy(sql, personId).where(whereIn('comment_id', ids)),
)

/** A person's flags on these comments, and perhaps on others, by comment. */
export async function ownFlags({ db }: Context, ids: number[], personId: string): Promise<Map<number, string[]>> {
  const flags = new Map<number, string[]>()
  if (ids.length === 0) return flags
  // Most people have few flags, and one range of the index is far cheaper than a search for each comment.
  const near = await inRange(db.sql, { personId, least: Math.min(...ids), most: Math.max(...ids) })
  for (const { comment_id, flag } of near.length < MAX_IN_RANGE ? near : await byIds(db.sql, { personId, ids }))
    flags.set(comment_id, [...(flags.get(comment_id) ?? []), flag].sort())
  return flags
}
