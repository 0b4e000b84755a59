import type { Person, Viewer } from '../../platform/viewer/index.ts'
import type { Comment, Status } from './comment.ts'
import type { Draft } from './posting/draft.ts'
import type { StoredThread } from './threads/thread.ts'

export interface CommentEvent {
  comment: Comment
  thread: StoredThread
}

export interface DraftEvent extends CommentEvent {
  draft: Draft
}

export interface CommentEvents {
  /** A listener may change the draft, or throw to refuse it. */
  'comment.willPost': { draft: Draft; viewer: Viewer }
  'comment.posted': DraftEvent
  /** The first time that it is public. */
  'comment.published': CommentEvent
  'comment.statusChanged': CommentEvent & { from: Status; by?: Person }
  'comment.edited': DraftEvent & { by?: Person }
  /** Its own writer deleted it. */
  'comment.withdrawn': CommentEvent
  'comment.flagged': CommentEvent & { flag: string; person: Person; created: boolean }
  /** Recorded before the rows go or are blanked. */
  'comment.erasing': { commentIds: number[] }
  'confirmation.received': { draft: Draft; discard(): void }
  'thread.erasing': { id: number }
  'thread.merging': { fromId: number; intoId: number }
  /** The last of its comments have been moved. */
  'thread.merged': { intoId: number }
}
