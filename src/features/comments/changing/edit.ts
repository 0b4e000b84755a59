import { forbidden } from '../../../platform/errors/index.ts'
import { networkOf } from '../../../platform/limits/index.ts'
import { countCharacters, isMailMarkup, RENDERER_VERSION } from '../../../platform/markup/index.ts'
import { type Viewer, viewerAt } from '../../../platform/viewer/index.ts'
import type { Context } from '../context.ts'
import { refuse, threadClosed } from '../errors.ts'
import type { CommentEvent } from '../events.ts'
import { blankDraft, type Draft, type PostInput } from '../posting/draft.ts'
import { fieldValues, ownFields, readFields } from '../posting/fields.ts'
import { runReviews } from '../posting/review.ts'
import { REPEAT_WINDOW_MS } from '../posting/submissions.ts'
import { bodyRequired, readBody, renderBody } from '../posting/validate.ts'
import { findComment } from '../reading/find-comment.ts'
import { isStillOwn, isWriter } from '../reading/ownership.ts'
import { canModerateThread } from '../threads/find.ts'
import { changeStatus, lockComment } from './status.ts'

type Editable = CommentEvent & { moderates: boolean }

const tooLate = (): Error => refuse('edit_window_over', 'The time in which this comment could be changed is over.')

/** A comment that the viewer may edit or delete: as its writer for a while, or as a moderator. */
export async function findEditable(context: Context, id: number, anyViewer: Viewer): Promise<Editable> {
  const { comment, thread } = await findComment(context, id, anyViewer)
  const viewer = viewerAt(anyViewer, thread.site)
  const moderates = await canModerateThread(context, thread, viewer)
  if (moderates || isStillOwn(viewer, thread, comment)) return { comment, thread, moderates }
  if (isWriter(viewer, comment) && !viewer.person?.banned) throw tooLate()
  throw forbidden()
}

async function editedDraft(context: Context, viewer: Viewer, found: CommentEvent, input: PostInput): Promise<Draft> {
  const { comment, thread } = found
  // An imported comment may be longer than a new one could be.
  const maxLength = Math.max(thread.rules.maxLength, countCharacters(comment.source))
  const source = readBody({ ...thread, rules: { ...thread.rules, maxLength } }, input.body)
  if (!source && comment.source) throw bodyRequired()
  // An import keeps the language that it came in, unless the new text names one. In a mail, such a line is text.
  const mayNameMarkup = !isMailMarkup(comment.markup) && (source.startsWith('#!') || comment.source.startsWith('#!'))
  const keepsMarkup = !mayNameMarkup && context.markup.knows(comment.markup)
  const author = {
    id: comment.authorId,
    name: comment.authorName,
    email: comment.authorEmail,
    emailVerified: viewer.person?.emailVerified ?? thread.rules.confirmEmail,
    website: comment.authorWebsite,
    ip: viewer.ip ?? null,
    guestKey: comment.guestKey,
  }
  return {
    ...blankDraft(thread, author, viewer),
    ...(await renderBody(context, thread, source, keepsMarkup ? comment.markup : undefined)),
    parentId: comment.parentId,
    type: comment.type,
    fields: readFields(context, comment.type, { ...fieldValues(context, comment), ...input.fields }),
    source,
    via: 'web',
  }
}

/** The text that is replaced is kept, and a writer's new text passes moderation again. */
export async function editComment(
  context: Context,
  anyViewer: Viewer,
  id: number,
  input: PostInput,
): Promise<CommentEvent> {
  const found = await findEditable(context, id, anyViewer)
  const { thread, moderates } = found
  const viewer = viewerAt(anyViewer, thread.site)
  if (!moderates && !thread.open) throw threadClosed()
  const draft = await editedDraft(context, viewer, found, input)
  const optional = ownFields(context, draft.type).filter(({ nullable }) => nullable)
  const fields = { ...Object.fromEntries(optional.map(({ name }) => [name, null])), ...draft.fields }
  const isKept = (name: string) => JSON.stringify(fields[name]) === JSON.stringify(Reflect.get(found.comment, name))
  if (draft.source === found.comment.source && Object.keys(fields).every(isKept)) return found
  if (!moderates) {
    await context.limits.spend('post', viewer.person?.id ?? networkOf(viewer.ip) ?? viewer.guestKey)
    await runReviews(context, { stage: 'edit', draft, viewer, input })
  }

  return context.db.write(async (tx) => {
    let { comment } = await lockComment(context, tx, thread.id, id)
    if (!moderates && !isStillOwn(viewer, thread, comment)) throw tooLate()
    const revision = { comment_id: id, source: comment.source, markup: comment.markup, replaced_by: viewer.person?.id }
    const revisions = tx.insertInto('mh_revisions')
    await revisions.values({ ...revision, replaced_at: Date.now() }).execute()
    const { source, markup, html, status } = draft
    Object.assign(comment, fields, { source, markup, html, rendererVersion: RENDERER_VERSION, editedAt: new Date() })
    await context.comments.store.using(tx).save(comment)
    // An edit can get a comment held, but never released.
    if (status !== 'published') ({ comment } = await changeStatus(context, tx, thread, id, status))
    await context.events.record(tx, 'comment.edited', { comment, thread, draft, by: viewer.person })
    return { comment, thread }
  })
}

/** Hides the comment as a moderator's removal does. Only an admin can erase it. */
export async function deleteComment(context: Context, viewer: Viewer, id: number): Promise<CommentEvent> {
  const { thread } = await findEditable(context, id, viewer)
  return context.db.write(async (tx) => {
    // Writing the same words again is then no repeat. A confirmation's longer claim stays, so its link cannot bring them back.
    const submissions = tx.deleteFrom('mh_submissions').where('comment_id', '=', id)
    await submissions.where('expires_at', '<=', Date.now() + REPEAT_WINDOW_MS).execute()
    const { comment } = await changeStatus(context, tx, thread, id, 'removed', viewerAt(viewer, thread.site).person)
    if (isWriter(viewer, comment)) await context.events.record(tx, 'comment.withdrawn', { comment, thread })
    return { comment, thread }
  })
}
