import type { Tx } from '../../../platform/db/index.ts'
import { RENDERER_VERSION } from '../../../platform/markup/index.ts'
import type { Comment } from '../comment.ts'
import type { Context } from '../context.ts'
import { ensureThread, touchThread } from '../threads/store.ts'
import { countInAncestors } from '../tree/counts.ts'
import { parentById } from '../tree/parent.ts'
import { placeComment } from '../tree/path.ts'
import type { Draft } from './draft.ts'

/** The one place where a new comment is written, whichever way it came in. */
export async function storeComment(context: Context, tx: Tx, draft: Draft, createdAt = new Date()): Promise<Comment> {
  const { author, status, source, markup, html, originKey } = draft
  const published = status === 'published'
  const threadId = await ensureThread(context, tx, draft.thread)
  // Asked for together, these run in order and share one round trip.
  const [{ version, count }, [id = 0], [parent]] = await Promise.all([
    touchThread(context, tx, threadId, Number(published)),
    context.db.reserveIds(tx, 'mh_comments', 1),
    // A parent that was erased while this waited for confirmation leaves it at the top level.
    draft.parentId ? parentById(tx, { id: draft.parentId }) : [],
  ])
  const place = placeComment(parent?.thread_id === threadId ? parent : undefined, id, createdAt.getTime())
  const values = Object.assign({}, draft.fields, place, {
    id,
    threadId,
    site: draft.thread.site,
    status,
    publishedVersion: published ? version : null,
    createdAt,
    originKey,
    authorId: author.id,
    authorName: author.name,
    authorEmail: author.email,
    authorWebsite: author.website,
    authorIp: context.settings.comments.keepIpDays > 0 ? author.ip : null,
    guestKey: author.guestKey,
    source,
    markup,
    html,
    rendererVersion: RENDERER_VERSION,
  })
  const comment = await context.comments.store.using(tx).create(context.comments.classOf(draft.type), values)
  await countInAncestors(tx, comment.path, undefined, status)

  const thread = { ...draft.thread, id: threadId, version, count }
  await context.events.record(tx, 'comment.posted', { comment, thread, draft })
  if (published) await context.events.record(tx, 'comment.published', { comment, thread })
  return comment
}
