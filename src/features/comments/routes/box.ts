import type { Caller } from '../../../http/index.ts'
import { escapeHtml } from '../../../platform/markup/index.ts'
import { specific } from '../../../platform/templates/index.ts'
import type { Context } from '../context.ts'
import {
  type CommentView,
  identifierName,
  keyName,
  listComments,
  type PageOptions,
  presentComments,
  SORTS,
  type Thread,
} from '../index.ts'
import type { Page } from '../reading/list.ts'
import { formData } from './form.ts'
import { type Listed, listOfViews } from './list.ts'
import { eventsUrl } from './live.ts'
import { isThreadPage, paramsOf, threadPageUrl } from './target.ts'

export interface BoxOptions extends PageOptions {
  /** The page that holds the box. Links to other orders and pages are made from it. */
  pageUrl?: string
  formLast?: boolean
  /** The comments to show, where the caller has already listed them. */
  page?: Page
  /** Text that the form starts with. */
  formBody?: string
}

export interface BoxData extends Listed {
  box: Record<string, unknown>
}

function linkMaker(pageUrl: string, kept: Record<string, unknown>): (changes: Record<string, string>) => string {
  return (changes) => {
    const url = new URL(pageUrl)
    for (const name of ['cursor', 'focus', 'comment']) url.searchParams.delete(name)
    for (const [name, value] of Object.entries({ ...kept, ...changes }))
      if (value) url.searchParams.set(name, String(value))
    return url.href
  }
}

/** What templates/comments/box needs. Without `pageUrl` it is for the widget, and holds nothing that expires. */
export async function boxData(caller: Caller<Context>, thread: Thread, options: BoxOptions): Promise<BoxData> {
  const { context, viewer } = caller
  const page = options.page ?? (await listComments(context, thread, viewer, options))
  return boxOfViews(caller, thread, page, await presentComments(context, thread, viewer, page.comments), options)
}

export function boxOfViews(
  caller: Caller<Context>,
  thread: Thread,
  { next, hasEarlier }: Page,
  views: CommentView[],
  options: BoxOptions,
): BoxData {
  const { context } = caller
  const { pageUrl, sort = thread.rules.sort } = options
  const link = linkMaker(pageUrl ?? threadPageUrl(context.url, thread), { sort: options.sort, limit: options.limit })
  // Our own pages find the new comment by themselves. A host's page has to be named.
  const hasOwnPage = context.comments.targetTypes.get(thread.type)?.permalink
  const back = hasOwnPage && !isThreadPage(context.url, pageUrl) ? undefined : pageUrl
  return {
    ...listOfViews(caller, thread, views, pageUrl),
    ...formData(caller, thread, { next: back, values: { body: options.formBody }, withoutToken: !pageUrl }),
    box: {
      sort,
      sorts: SORTS.map((name) => ({ name, label: `comments.sort.${name}`, href: link({ sort: name }) })),
      more: next && { cursor: next, href: link({ cursor: next }) },
      start: hasEarlier && link({}),
      events: eventsUrl(caller, thread),
      formLast: options.formLast,
      hashRoutes: context.sites.find(thread.site)?.hashRoutes,
      draftsKey: `${thread.site} ${thread.identifier ? identifierName(thread.identifier) : keyName(thread)}`,
    },
  }
}

async function renderInside(caller: Caller<Context>, thread: Thread, options: BoxOptions): Promise<string> {
  const data = await boxData(caller, thread, options)
  return caller.context.templates.html(specific('comments', 'box', thread.type), data, caller.viewer.locale)
}

/** A whole `<moothall-comments>`. It works as it is, and /embed.js takes it over where scripts run. */
export async function renderBox(
  caller: Caller<Context>,
  thread: Thread,
  options: BoxOptions & { pageUrl: string },
): Promise<string> {
  const { limit, formLast } = options
  const settings = { ...paramsOf(thread), lang: caller.viewer.locale, limit, form: formLast && 'last' }
  const given = Object.entries(settings).filter(([, value]) => value)
  const attributes = given.map(([name, value]) => ` ${name}="${escapeHtml(String(value))}"`)
  return `<moothall-comments${attributes.join('')}>${await renderInside(caller, thread, options)}</moothall-comments>`
}
