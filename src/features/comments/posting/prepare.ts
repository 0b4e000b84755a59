import type { Expression } from 'kysely'
import type { Tx } from '../../../platform/db/index.ts'
import { networkOf } from '../../../platform/limits/index.ts'
import type { Viewer } from '../../../platform/viewer/index.ts'
import type { Comment } from '../comment.ts'
import type { Context } from '../context.ts'
import type { Thread } from '../threads/thread.ts'
import { blankDraft, type Draft, type PostInput } from './draft.ts'
import { readFields } from './fields.ts'
import { applyVerdict, runReviews } from './review.ts'
import { bodyRequired, checkMayPost, readAuthor, readBody, readParent, renderBody } from './validate.ts'

export interface Opening {
  title: string
  /** Where the thread will be, as an id and as the threads that are there already. Both serve to spot a repeat. */
  place: { id: string; threadIds: Expression<number> }
  /** Makes the thread, in the transaction that stores the comment. */
  create(tx: Tx): Promise<Thread>
}

export interface PostOptions {
  via?: Draft['via']
  /** The language of the body, where it is not the writer's to choose. */
  markup?: string
  /** The caller vouches for a guest's address, so no confirmation is sent. */
  emailVerified?: boolean
  clampDepth?: boolean
  /** A comment with this key is posted to a thread once, however often it comes. */
  originKey?: string
  /** Holds the comment for a moderator, with this reason. */
  hold?: string
  /** Credits the comment to someone else. It is still the viewer's right to post that is checked. */
  author?: Draft['author']
  withoutScripts?: boolean
  /** For a comment that opens a thread of its own, as a discussion's first does. */
  opening?: Opening
  /** Joins the transaction that stores the comment. */
  within?(tx: Tx, comment: Comment): Promise<void>
}

/** The first half of posting: what was sent, and whether this viewer may send it here. */
export async function readDraft(
  context: Context,
  viewer: Viewer,
  thread: Thread,
  input: PostInput,
  options: PostOptions,
): Promise<Draft> {
  await checkMayPost(context, thread, viewer)
  const source = readBody(thread, input.body)
  const parentId = await readParent(context, thread, input.parentId, options.clampDepth)
  // Replies always use the plain comment type.
  const type = input.parentId ? 'comment' : thread.rules.commentType
  const author = options.author ?? readAuthor(viewer, input, options.emailVerified)
  const draft: Draft = Object.assign(blankDraft(thread, author, viewer), {
    parentId,
    answeredId: input.parentId && input.parentId !== parentId ? input.parentId : undefined,
    type,
    fields: readFields(context, type, input.fields),
    source,
    followUp: input.followUp === true,
    originKey: options.originKey ?? null,
    via: options.via ?? 'call',
    title: options.opening?.title,
    withoutScripts: options.withoutScripts,
    identity: options.opening ? [options.opening.place.id, options.opening.title] : [],
  })
  for (const prepare of context.comments.preparers) await prepare(draft, input, viewer)
  if (!source && !draft.mayBeEmpty) throw bodyRequired()
  return draft
}

/** The second half: limits, listeners and moderation. A repeat skips it, and so spends nothing. */
export async function admitDraft(
  context: Context,
  viewer: Viewer,
  draft: Draft,
  input: PostInput,
  options: PostOptions,
): Promise<void> {
  const { author, thread, source } = draft
  await context.limits.spend('post', author.id ?? networkOf(viewer.ip) ?? author.email ?? undefined)
  Object.assign(draft, await renderBody(context, thread, source, options.markup))
  await context.events.propose('comment.willPost', { draft, viewer })
  if (draft.source !== source) Object.assign(draft, await renderBody(context, thread, draft.source, draft.markup))
  if (options.hold) applyVerdict(draft, { status: 'pending', reason: options.hold })
  await runReviews(context, { stage: 'post', draft, viewer, input })
}
