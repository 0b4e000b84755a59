import { sql as fragment } from 'kysely'
import { pages, type Sql, type Tables, type Tx, whereIn } from '../../platform/db/index.ts'
import type { Translate } from '../../platform/i18n/index.ts'
import { type CommentEvent, type CommentEvents, commentRows, type DraftEvent } from '../comments/index.ts'
import type { Context } from './context.ts'
import { settleReports } from './reports.ts'

/** A reason is a key under `moderation.reason`, with any detail after a colon, or else the text itself. */
export function reasonInWords(t: Translate, reason: string): string {
  const [name, ...detail] = reason.split(':')
  const key = `moderation.reason.${name}`
  const text = t(key, { detail: detail.join(':') })
  return text === key ? reason : text
}

export type StatusChange = CommentEvents['comment.statusChanged']
type Review = Partial<Omit<Tables['mh_reviews'], 'comment_id'>>

export const WITHDRAWN = 'withdrawn'
export const AWAITS_AKISMET = 'akismetWaiting'

export async function reviewOf(sql: Sql, commentId: number) {
  const row = await sql.selectFrom('mh_reviews').selectAll().where('comment_id', '=', commentId).executeTakeFirst()
  const reasons: string[] = JSON.parse(row?.reasons ?? '[]')
  return {
    reasons,
    akismet: row?.akismet ?? 'ham',
    userAgent: row?.user_agent ?? null,
    decidedAt: row?.decided_at ?? 0,
  }
}

/** What is left out stays as it was. */
export async function writeReview(sql: Sql, commentId: number, review: Review): Promise<void> {
  await sql
    .insertInto('mh_reviews')
    .values({ comment_id: commentId, reasons: '[]', ...review })
    .onConflict((conflict) => conflict.column('comment_id').doUpdateSet(review))
    .execute()
}

export async function saveReview(_context: Context, tx: Tx, { comment, draft }: DraftEvent): Promise<void> {
  const akismet = draft.spamCheck?.verdict
  if (!akismet && draft.reasons.length === 0) return
  const userAgent = akismet && comment.authorIp && draft.userAgent
  await writeReview(tx, comment.id, { reasons: JSON.stringify(draft.reasons), akismet, user_agent: userAgent })
}

/** Marks a comment that its writer deleted. Only Restore publishes it again. */
export function noteWithdrawal(_context: Context, tx: Tx, { comment }: Pick<CommentEvent, 'comment'>): Promise<void> {
  return writeReview(tx, comment.id, { reasons: JSON.stringify([WITHDRAWN]) })
}

/** Records the time. A comment that has been public again is no longer waiting, or deleted by its writer. */
export async function noteStatusChange(_context: Context, tx: Tx, { comment, from }: StatusChange): Promise<void> {
  const { reasons } = await reviewOf(tx, comment.id)
  const outdated = [from, comment.status].includes('published') ? [WITHDRAWN, AWAITS_AKISMET] : []
  const left = reasons.filter((reason) => !outdated.includes(reason))
  await writeReview(tx, comment.id, { reasons: JSON.stringify(left), decided_at: Date.now() })
  if (comment.status === 'removed' || comment.status === 'spam') await settleReports(tx, comment.id)
}

export async function dropReviews(_context: Context, tx: Tx, { commentIds }: { commentIds: number[] }): Promise<void> {
  await tx.deleteFrom('mh_reviews').where('comment_id', 'in', commentIds).execute()
}

const REVIEWS_AT_ONCE = 1000

export async function dropUserAgents({ db }: Context): Promise<void> {
  const ip = commentRows(db.sql).select('author_ip').where('id', '=', fragment.ref<number>('comment_id'))
  const withAgent = db.sql.selectFrom('mh_reviews').select('comment_id').where('user_agent', 'is not', null)
  const after = (last?: { comment_id: number }) =>
    withAgent.where('comment_id', '>', last?.comment_id ?? 0).orderBy('comment_id')
  for await (const rows of pages(REVIEWS_AT_ONCE, after)) {
    const some = db.sql.updateTable('mh_reviews').where(
      whereIn(
        'comment_id',
        rows.map((row) => row.comment_id),
      ),
    )
    await some.set({ user_agent: null }).where(ip, 'is', null).execute()
  }
}
