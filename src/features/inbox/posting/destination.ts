import type { Viewer } from '../../../platform/viewer/index.ts'
import type { Author, Comment, Posted, PostInput, PostOptions, Thread } from '../../comments/index.ts'

/** Where a message is to be posted, and by whose right. */
export interface Destination {
  viewer: Viewer
  /** Undefined if the message starts a discussion. */
  parent: Comment | undefined
  /** Not yet stored, if the message starts a discussion. */
  thread: Thread
  /** Set where the message did not come from the person whose reply address it used. */
  mismatch?: { expected: string; author: Author } | undefined
  /** The group's name, where the sender has yet to confirm that they wrote to it. */
  confirmFor?: string | undefined
  post(input: PostInput, options: PostOptions): Promise<Posted>
}
