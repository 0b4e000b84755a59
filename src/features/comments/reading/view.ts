export interface AttachmentView {
  name: string
  size: number
  mimeType: string
  url: string | null
  thumbnail?: { url: string; width: number; height: number; alt: string }
  /** For a type that can be animated: the thumbnail in motion, and as a still with a sign if it does move. */
  motion?: { playingUrl: string; pausedUrl: string }
  /** For an image that browsers may not show, such as HEIC: a large version that they do. */
  previewUrl?: string
}

export interface AuthorView {
  name: string
  website?: string
  /** Only people with an account have one, so a guest cannot pass for them. */
  handle?: string
  member?: true
  staff?: true
  picture?: string
  /** With `tone`, the avatar to draw where there is no picture. */
  initials: string
  tone: number
}

/** A comment as one reader may see it. It never holds an email or IP address. */
export interface CommentView {
  id: number
  parentId: number | null
  depth: number
  type: string
  status: 'published' | 'pending' | 'removed'
  /** Holds the place of a comment that this reader may not see, for the sake of its replies. */
  placeholder?: true
  author: AuthorView
  html: string
  createdAt: string
  editedAt?: string
  replyCount: number
  pinned?: true
  likes?: number
  dislikes?: number
  /** A custom type's own fields. */
  fields?: Record<string, unknown>
  /** The reader's own flags on it, such as `like`. */
  flags?: string[]
  /** How many reported it. For moderators only. */
  reports?: number
  canReply: boolean
  canEdit?: true
  attachments?: AttachmentView[]
  /** In a discussion: the reader had not seen it before. */
  unread?: true
  byMail?: true
}
