import type { Caller } from '../../../http/index.ts'
import { specific } from '../../../platform/templates/index.ts'
import { canModerate, viewerAt } from '../../../platform/viewer/index.ts'
import type { Context } from '../context.ts'
import { type CommentView, type ListedComment, permalink, presentComments, type Thread } from '../index.ts'
import { fieldLabel, signInUrl } from './form.ts'
import { isThreadPage } from './target.ts'

type Item = CommentView & Record<string, unknown>
type ItemMaker = (view: CommentView) => Item

export interface Listed {
  thread: Thread
  comments: CommentView[]
  list: { itemTemplate?: string; [more: string]: unknown }
}

/** Ends the address of an action, so that one begun on the thread page comes back there. */
function actionQuery({ context }: Caller<Context>, pageUrl?: string): string {
  return isThreadPage(context.url, pageUrl) ? '?on=thread' : ''
}

function urlsOf(context: Context, id: number, suffix: string, replyQuery: string): Record<string, string> {
  const base = permalink(context, id)
  const { reply, edit, delete: remove, report, vote } = context.settings.actionUrls
  const replaced = (pattern?: string): string | undefined => pattern?.replaceAll('{id}', String(id))
  return {
    permalink: base + suffix,
    history: `${base}/history${suffix}`,
    voters: `${base}/voters${suffix}`,
    reply: replaced(reply) ?? `${base}/reply${suffix}${replyQuery}`,
    edit: replaced(edit) ?? `${base}/edit${suffix}`,
    delete: replaced(remove) ?? `${base}/delete${suffix}`,
    report: replaced(report) ?? `${base}/report${suffix}`,
    vote: replaced(vote) ?? `${base}/vote${suffix}`,
  }
}

function detailsOf(caller: Caller<Context>, { type, fields }: CommentView): object[] {
  if (!fields) return []
  return Object.entries(fields)
    .filter(([, value]) => value !== null)
    .map(([name, value]) => ({ label: fieldLabel(caller, type, name), value, isDate: value instanceof Date }))
}

/** Gives a function that adds to a view what templates/comments/comment needs. */
export function itemMaker(caller: Caller<Context>, thread: Thread, pageUrl?: string): ItemMaker {
  const { context } = caller
  const suffix = actionQuery(caller, pageUrl)
  const hostPage = suffix || context.comments.targetTypes.get(thread.type)?.permalink ? undefined : pageUrl
  const replyQuery = hostPage ? `?${new URLSearchParams({ next: hostPage })}` : ''
  return (view) => {
    const { id, type, flags = [] } = view
    // V8 is ten times slower where properties follow a spread.
    return {
      urls: urlsOf(context, id, suffix, replyQuery),
      typeTemplate:
        type === 'comment' ? undefined : context.templates.find([`comments/types/${type}`, 'comments/fields']),
      details: detailsOf(caller, view),
      liked: flags.includes('like'),
      disliked: flags.includes('dislike'),
      reported: flags.includes('report'),
      ...view,
    }
  }
}

/** What templates/comments/list needs, for comments that are not presented yet. */
export async function listData(caller: Caller<Context>, thread: Thread, comments: ListedComment[]): Promise<Listed> {
  return listOfViews(caller, thread, await presentComments(caller.context, thread, caller.viewer, comments))
}

/** `pageUrl` is the page that shows the list. Actions come back to it. */
export function listOfViews(caller: Caller<Context>, thread: Thread, views: CommentView[], pageUrl?: string): Listed {
  const { context, viewer } = caller
  return {
    thread,
    comments: views.map(itemMaker(caller, thread, pageUrl)),
    list: {
      template: context.templates.find(specific('comments', 'list', thread.type)),
      itemTemplate: context.templates.find(specific('comments', 'comment', thread.type)),
      signedIn: Boolean(viewerAt(viewer, thread.site).person),
      staff: canModerate(viewer, thread.site),
      actionQuery: actionQuery(caller, pageUrl),
      signInUrl: signInUrl(caller, pageUrl),
      // The widget leaves these to the browser, since a host's route does not answer as ours do.
      replaced: context.settings.actionUrls,
      slots: context.commentPages.slots,
    },
  }
}

/** Bare items, for the widget to put in place. */
export async function renderItems(caller: Caller<Context>, thread: Thread, comments: ListedComment[]): Promise<string> {
  return caller.context.templates.html('comments/items', await listData(caller, thread, comments), caller.viewer.locale)
}
