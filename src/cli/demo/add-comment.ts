import type { Context } from '../../features/comments/context.ts'
import {
  blankDraft,
  type Comment,
  countVotes,
  type Draft,
  storeComment,
  type Thread,
} from '../../features/comments/index.ts'
import type { SampleComment } from './posts.ts'

const HOUR_MS = 3_600_000
const NO_DETAILS = { email: null, emailVerified: false, website: null, ip: null, guestKey: null }

type Sample = SampleComment & { parentId?: number; authorId?: string }

export const ago = (hours: number): Date => new Date(Date.now() - hours * HOUR_MS)

/** Stores a sample with its date and its likes. It skips the checks that a real post goes through. */
export async function addComment(context: Context, thread: Thread, sample: Sample): Promise<Comment> {
  const { authorId = null, name, body, parentId = null, hoursAgo, likes = 0, held } = sample
  const draft: Draft = {
    ...blankDraft(thread, { id: authorId, name, ...NO_DETAILS }),
    ...(await context.markup.render(body, { markup: 'markdown' })),
    source: body,
    parentId,
    ...(held && { status: 'pending', reasons: [held] }),
  }
  return context.db.write(async (tx) => {
    const comment = await storeComment(context, tx, draft, ago(hoursAgo))
    await countVotes(tx, [comment.id], 'like', likes)
    return comment
  })
}
