import { statement } from '../../../platform/db/index.ts'
import { bytesOf, countThatFit } from '../reading/page-bytes.ts'
import { NOT_LOADED } from './listed-comment.ts'
import type { Listing, Placed } from './page.ts'

export interface Fitted {
  placed: Placed[]
  hasMore: boolean
}

const htmlById = statement((db, { ids }: { ids: number[] }, { whereIn }) =>
  db.selectFrom('mh_comments').select(['id', 'html']).where(whereIn('id', ids)),
)

const idsNotLoaded = (placed: Placed[]): number[] =>
  placed.filter(({ comment }) => comment.html === NOT_LOADED).map(({ comment }) => comment.id)

/** The first of the comments that make a page, by their number and their bytes. Only now are the long ones read. */
export async function fit({ sql }: Listing, found: Placed[], limit: number): Promise<Fitted> {
  const first = found.slice(0, limit)
  const long = await bytesOf(sql, idsNotLoaded(first))
  const sizes = first.map(({ comment }) => long.get(comment.id) ?? Buffer.byteLength(comment.html))
  const placed = first.slice(0, countThatFit(sizes))

  const ids = idsNotLoaded(placed)
  if (ids.length > 0) {
    const texts = new Map((await htmlById(sql, { ids })).map(({ id, html }) => [id, html]))
    for (const { comment } of placed) if (comment.html === NOT_LOADED) comment.html = texts.get(comment.id) ?? ''
  }
  return { placed, hasMore: found.length > placed.length }
}
