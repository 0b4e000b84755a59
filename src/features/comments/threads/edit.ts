import type { Tx } from '../../../platform/db/index.ts'
import { cleanLine } from '../../../platform/markup/index.ts'
import type { Context } from '../context.ts'
import { invalid, noSuchComment } from '../errors.ts'
import { addNames, rowsOf } from './names.ts'
import { touchThread } from './store.ts'
import { keyName, MAX_TITLE_LENGTH, PAGE, type Subject, subjectOf } from './target.ts'
import type { ThreadRow } from './thread.ts'

export interface ThreadChanges {
  title?: string | null
  /** A page is then found at the new address as well as the old. */
  url?: string
  publishedAt?: Date | null
  closed?: boolean
  pinnedCommentId?: number | null
}

type Address = Pick<Partial<Subject>, 'url' | 'key'>

export function threadRow(tx: Tx, id: number): Promise<ThreadRow> {
  return tx.selectFrom('mh_threads').selectAll().where('id', '=', id).executeTakeFirstOrThrow()
}

async function readdress(context: Context, tx: Tx, id: number, address: string): Promise<Address> {
  if (!address) throw invalid('url', 'address_required', 'A thread keeps its address until you give it another.')
  const { site, type } = await threadRow(tx, id)
  const subject = subjectOf(context, { url: address })
  if (subject.site !== site) throw invalid('url', 'other_site', `That address is not on the site "${site}".`, { site })
  if (type !== PAGE) return { url: subject.url }
  const [holder] = await rowsOf(tx, [subject])
  if (holder && holder.id !== id) {
    const message = `Thread ${holder.id} already has that address. Merge the two instead.`
    throw invalid('url', 'address_taken', message, { id: String(holder.id) })
  }
  await addNames(tx, site, id, [keyName(subject)])
  return { url: subject.url, key: subject.key }
}

async function checkPinnable(tx: Tx, threadId: number, commentId: number): Promise<void> {
  const query = tx.selectFrom('mh_comments').select(['thread_id', 'depth', 'status'])
  const comment = await query.where('id', '=', commentId).executeTakeFirst()
  if (comment?.thread_id !== threadId) throw noSuchComment()
  if (comment.depth > 0 || comment.status !== 'published') {
    throw invalid('pinnedCommentId', 'cannot_pin', 'Only a published top-level comment can be pinned.')
  }
}

export async function editThread(context: Context, tx: Tx, id: number, changes: ThreadChanges): Promise<void> {
  const { version } = await touchThread(context, tx, id)
  const { title, url, publishedAt, closed, pinnedCommentId } = changes
  if (pinnedCommentId) await checkPinnable(tx, id, pinnedCommentId)
  await tx
    .updateTable('mh_threads')
    .set({
      version,
      closed,
      pinned_comment_id: pinnedCommentId,
      title: title && cleanLine(title, MAX_TITLE_LENGTH),
      published_at: publishedAt === null ? null : publishedAt?.getTime(),
      ...(typeof url === 'string' ? await readdress(context, tx, id, url) : {}),
    })
    .where('id', '=', id)
    .execute()
}

/** `name` is one that `otherNamesOf` gave. The comments stay, and that page starts afresh. */
export async function removeOtherName(context: Context, tx: Tx, id: number, name: string): Promise<void> {
  await touchThread(context, tx, id)
  const stored = [name, keyName({ type: PAGE, key: name })]
  await tx.deleteFrom('mh_thread_names').where('thread_id', '=', id).where('name', 'in', stored).execute()
}
