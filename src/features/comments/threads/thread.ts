import type { Selectable } from 'kysely'
import type { Tables } from '../../../platform/db/index.ts'
import { cleanLine } from '../../../platform/markup/index.ts'
import { DEFAULT_SITE } from '../../../platform/sites/index.ts'
import type { Context } from '../context.ts'
import type { Rules } from '../settings.ts'
import { asDate, MAX_TITLE_LENGTH, PAGE, type Subject } from './target.ts'

export type ThreadRow = Selectable<Tables['mh_threads']>

/** One conversation, with what its host and the settings say about it. */
export interface Thread {
  /** Null until the first comment is stored. */
  id: number | null
  site: string
  /** `page`, or a target type. */
  type: string
  key: string
  identifier: string | null
  url: string | null
  title: string | null
  publishedAt: Date | null
  createdAt: Date | null
  /** Closed by a moderator. `open` also counts policies. */
  closed: boolean
  open: boolean
  pinnedCommentId: number | null
  /** Rises with every change that readers can see. */
  version: number
  /** Published comments. */
  count: number
  /** What the target type's loader gave. */
  object?: unknown
  rules: Rules
}

export interface StoredThread extends Thread {
  id: number
}

export function subjectOfRow({ site, type, key, identifier, url, title, published_at }: ThreadRow): Subject {
  return { site, type, key, identifier, url, title, publishedAt: asDate(published_at) }
}

/** A page imported under an old domain is linked to under the site's own. */
function currentAddress(context: Context, subject: Subject, address?: string | null): string | null {
  const { type, key } = subject
  const site = context.sites.find(subject.site)
  const origin = site?.origins[0]
  const url = URL.parse(address ?? (type === PAGE && key.startsWith('/') ? key : 'about:blank'), origin)
  if (!url || !/^https?:$/.test(url.protocol)) return null
  const moved = type === PAGE && site && site.id !== DEFAULT_SITE && !context.sites.at(url)
  return moved ? origin + url.pathname + url.search + url.hash : url.href
}

export function closedByPolicy(context: Context, thread: Thread): boolean {
  return context.comments.autoCloseRules.some((closes) => closes(thread))
}

/** A title, address or date comes from the host's object, or else the stored row, or else the request. */
export function describeThread(context: Context, subject: Subject, object?: unknown, row?: ThreadRow): Thread {
  const { site, type: typeName, key } = row ?? subject
  const type = context.comments.targetTypes.get(typeName)
  const hosted = type?.load && !object ? undefined : type
  const title = hosted?.title?.(object)
  const address = hosted?.url?.(object, key) ?? row?.url ?? subject.url
  const thread: Thread = {
    id: row?.id ?? null,
    site,
    type: typeName,
    key,
    identifier: row?.identifier ?? subject.identifier ?? null,
    url: currentAddress(context, row ? subjectOfRow(row) : subject, address),
    title: title ? cleanLine(title, MAX_TITLE_LENGTH) : (row?.title ?? subject.title ?? null),
    publishedAt: asDate(hosted?.publishedAt?.(object) ?? (row ? row.published_at : subject.publishedAt)),
    createdAt: asDate(row?.created_at),
    closed: row?.closed ?? false,
    open: true,
    pinnedCommentId: row?.pinned_comment_id ?? null,
    version: row?.version ?? 0,
    count: row?.comment_count ?? 0,
    object,
    rules: context.comments.rulesOf(type, object),
  }
  thread.open = !thread.closed && (hosted?.isOpen?.(object) ?? true) && !closedByPolicy(context, thread)
  return thread
}
