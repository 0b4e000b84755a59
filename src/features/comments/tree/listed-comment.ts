import { sql } from 'kysely'
import type { Idioms, Sql } from '../../../platform/db/index.ts'
import { Comment, type Status } from '../comment.ts'
import type { Context } from '../context.ts'
import { ownFields } from '../posting/fields.ts'
import { parentOnPath, SEGMENT_WIDTH } from './path.ts'

/** As much of a comment as it takes to show it. */
export type ListedComment = Pick<
  Comment,
  | 'id'
  | 'type'
  | 'parentId'
  | 'depth'
  | 'path'
  | 'status'
  | 'publishedVersion'
  | 'replyCount'
  | 'likes'
  | 'dislikes'
  | 'createdAt'
  | 'editedAt'
  | 'authorId'
  | 'authorName'
  | 'authorEmail'
  | 'authorWebsite'
  | 'guestKey'
  | 'html'
>

const PACKED = `id type path status published_version reply_count likes dislikes created_at edited_at
  author_id author_name author_email author_website guest_key`.split(/\s+/)

type Packed = [
  id: number,
  type: string,
  path: string,
  status: Status,
  publishedVersion: number | null,
  replyCount: number,
  likes: number,
  dislikes: number,
  createdAt: number,
  editedAt: number | null,
  authorId: string | null,
  authorName: string,
  authorEmail: string | null,
  authorWebsite: string | null,
  guestKey: string | null,
]

export interface ListedRow {
  packed: string
  html: string | null
}

/** Longer HTML is read once it is known to fit on the page. Until then this stands for it, as no comment holds a NUL. */
export const NOT_LOADED = '\0'
const SHORT_HTML = sql<string | null>`case when octet_length(html) <= 8192 then html end`

/** A driver's cost is for each value, whatever its size, so the small ones travel as one. */
export function selectListed(db: Sql, { packed }: Idioms) {
  return db.selectFrom('mh_comments').select([packed(PACKED).as('packed'), SHORT_HTML.as('html')])
}

export function unpackListed({ packed, html }: ListedRow): ListedComment {
  const values = JSON.parse(packed) as Packed
  const path = values[2]
  return {
    id: values[0],
    type: values[1],
    parentId: parentOnPath(path),
    depth: path.length / SEGMENT_WIDTH - 1,
    path,
    status: values[3],
    publishedVersion: values[4],
    replyCount: values[5],
    likes: values[6],
    dislikes: values[7],
    createdAt: new Date(values[8]),
    editedAt: values[9] === null ? null : new Date(values[9]),
    authorId: values[10],
    authorName: values[11],
    authorEmail: values[12],
    authorWebsite: values[13],
    guestKey: values[14],
    html: html ?? NOT_LOADED,
  }
}

/** Comments whose type has fields of its own are read again whole, as objects of their class. */
export async function withOwnFields(context: Context, comments: ListedComment[]): Promise<ListedComment[]> {
  const ids = comments.filter(({ type }) => ownFields(context, type).length > 0).map(({ id }) => id)
  if (ids.length === 0) return comments
  const whole = await context.comments.store.query(Comment).where('id', 'in', ids).all()
  const byId = new Map(whole.map((comment) => [comment.id, comment]))
  return comments.map((comment) => byId.get(comment.id) ?? comment)
}
