import type { Call } from '../context.ts'
import { addressOfComment, DEFAULT_PAGE_SIZE, type Thread } from '../index.ts'
import { linkToComment } from '../threads/page-identity.ts'
import { threadPageUrl } from './target.ts'

export const cameFromThreadPage = (call: Call): boolean => call.url.searchParams.get('on') === 'thread'

export function onThreadPage(call: Call, thread: Thread, commentId?: number): string {
  const { url } = call.context
  return commentId
    ? `${threadPageUrl(url, thread, { focus: String(commentId) })}#comment-${commentId}`
    : threadPageUrl(url, thread)
}

/** A host's page shows the first comments only, unless `focus` asks its box for a later one. */
export function onHostPage(page: string, thread: Thread, commentId: number): string {
  const url = new URL(linkToComment(page, commentId))
  const query = url.searchParams
  if (thread.count >= DEFAULT_PAGE_SIZE || ['cursor', 'focus', 'limit'].some((name) => query.has(name))) {
    query.delete('cursor')
    query.set('focus', String(commentId))
  }
  return url.href
}

/** Where a reader sees this comment: its own page, unless they came from the thread page or it has no other. */
export function landingOf(call: Call, thread: Thread, commentId: number): string {
  const own = cameFromThreadPage(call) ? undefined : addressOfComment(call.context, thread, commentId)
  return own ?? onThreadPage(call, thread, commentId)
}

/** The way back to the conversation as a whole. */
export function backLink(call: Call, thread: Thread, next?: string): { href: string; label: string } {
  const own = cameFromThreadPage(call) ? undefined : thread.url
  return { href: next ?? own ?? onThreadPage(call, thread), label: call.t('comments.back') }
}
