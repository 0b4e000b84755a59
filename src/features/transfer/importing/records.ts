import type { MailMarkup } from '../../../platform/markup/index.ts'

export type Status = 'published' | 'pending' | 'spam' | 'removed'
export type BodyMarkup = 'markdown' | 'html' | 'linebreaks'

/** What comments are about: a page, by its address or its path alone, or a typed object. */
export interface PageRecord {
  url?: string | undefined
  identifier?: string | undefined
  type?: string | undefined
  key?: string | undefined
  /** Tells the site where `url` cannot. */
  origin?: string | undefined
  title?: string | undefined
  publishedAt?: number | undefined
  closed?: boolean | undefined
}

export interface AuthorRecord {
  name?: string | undefined
  email?: string | undefined
  website?: string | undefined
  ip?: string | undefined
}

/** One comment as a reader found it. Ids are the source's own, and may name records that come later or never. */
export interface CommentRecord extends AuthorRecord {
  id: string | undefined
  parentId?: string | undefined
  /** The id of a page. A reply without one goes where its parent does. */
  page: string | undefined
  /** The id of an author, whose record fills in what this one lacks. */
  author?: string | undefined
  createdAt: number | undefined
  editedAt?: number | undefined
  status: Status
  body: string
  markup: BodyMarkup | MailMarkup
  /** Set where the record is a link from another site, whose address is `website`. */
  link?: 'pingback' | 'trackback' | undefined
  likes?: number | undefined
  dislikes?: number | undefined
  pinned?: boolean | undefined
}

export interface ReactionRecord {
  commentId: string
  author: string
  kind: 'like' | 'dislike' | 'report'
  createdAt: number | undefined
}

export type SkipReason =
  | 'already imported'
  | 'erased'
  | 'repeated in the files'
  | 'no page'
  | 'no text'
  | 'not a comment'
  | 'too long'
  | 'unreadable date'
  | 'unreadable record'
  | 'unknown status'

export type NoteParams = Record<string, string | number>

/** Where readers put what they find, in any order. */
export interface Sink {
  page(id: string, page: PageRecord): void
  author(id: string, author: AuthorRecord): void
  comment(comment: CommentRecord): void
  /** For sources that keep a comment's place in the tree, and its writer's wish for mail, in a record apart. */
  threading(commentId: string, parentId: string | undefined, followUp: boolean): void
  reaction(reaction: ReactionRecord): void
  blockedDomain(domain: string): void
  /** Counts a comment record that will not be stored. */
  skip(reason: SkipReason, where?: string): void
  /** Says the catalogue's `import.note.<key>` to the person importing: once, however often it is noted. */
  note(key: string, params?: NoteParams): void
}
