import { z } from 'zod'
import { fromPairs, optional, parseInput, wholeNumber } from '../../../http/index.ts'
import { type Call, type Context, type Route, route } from '../context.ts'
import { ancestorIds, Comment, countComments, idsThatFit, publishedSince, type Thread } from '../index.ts'
import { newIds } from '../live/news.ts'
import { isConfirmed } from '../posting/confirm.ts'
import { DeletedWriters } from '../reading/deleted-writers.ts'
import { renderItems } from './list.ts'
import { eventsUrl, waitingRoute } from './live.ts'
import { pageQuery, targetQuery, threadOf } from './target.ts'
import { MAX_COUNTS } from './thread-api.ts'
import { answerBox } from './widget-box.ts'

const MAX_NEW = 100
const open = { method: 'GET', access: 'anyone', from: 'sites' } as const

/** The whole box or, with a cursor, only the next items. */
const thread = route({
  ...open,
  path: '/widget/thread',
  query: pageQuery.extend({ form: optional(z.enum(['first', 'last'])) }),
  async handle(call) {
    const { sort, limit, cursor, focus, form } = call.query
    return answerBox(call, await threadOf(call, call.query), { sort, limit, cursor, focus, formLast: form === 'last' })
  },
})

async function commentsById({ comments, db }: Context, ids: number[]): Promise<Comment[]> {
  if (ids.length === 0) return []
  const deleted = await DeletedWriters.read(db.sql)
  const found = await comments.store.query(Comment).where('id', 'in', ids).all()
  // Those that are being erased stay in the list, blanked, since replies hang from them.
  deleted.hide(found)
  return found
}

async function newsOf(call: Call, thread: Thread, since: number, ids: number[]): Promise<string> {
  const { context, t } = call
  const fitting = await idsThatFit(context.db.sql, ids)
  const comments = ids.length > 0 ? await publishedSince(context, thread, since, fitting.length) : []
  const listed = new Set(comments.map(({ id }) => id))
  const above = [...new Set(comments.flatMap(({ path }) => ancestorIds(path)))].filter((id) => !listed.has(id))
  const ancestors = await commentsById(context, await idsThatFit(context.db.sql, above))
  const render = async (some: Comment[]): Promise<string> => (some.length > 0 ? renderItems(call, thread, some) : '')
  return JSON.stringify({
    version: thread.version,
    events: eventsUrl(call, thread),
    heading: t('comments.count', { count: thread.count }),
    html: await render(comments),
    // A reply may answer a comment on a page that the widget has not loaded.
    ancestors: await render(ancestors),
    // For a reader who leaves out those that they already show, and needs the words for any smaller number.
    labels: comments.map((_, index) => t('comments.new', { count: index + 1 })),
    overflow: ids.length === MAX_NEW || fitting.length < ids.length || ancestors.length < above.length,
  })
}

const news = route({
  ...open,
  path: '/widget/new',
  query: targetQuery.extend({ since: wholeNumber }),
  async handle(call) {
    const { context, viewer, query } = call
    const found = await threadOf(call, query)
    const ids = await newIds(context, found, query.since, MAX_NEW)
    const render = (): Promise<string> => newsOf(call, found, query.since, ids)
    // Readers who arrived between the same two comments share an answer, whatever votes came between them.
    const variant = [viewer.locale, ids[0]]
    return context.commentPages.cache.answer(call, found, variant, 'application/json', render)
  },
})

/** The widget keeps a guest's text until this says that it has been confirmed. */
const confirmed = route({
  ...open,
  path: '/widget/confirmed',
  query: z.object({ receipt: z.string().max(100) }),
  handle: async ({ context, query }) => Response.json(await isConfirmed(context, query.receipt)),
})

const counts = route({
  ...open,
  path: '/widget/counts',
  query: z.object({ target: z.array(z.string()).max(MAX_COUNTS) }),
  async handle({ context, viewer, query, t }) {
    const queries = query.target.map((text) => fromPairs(targetQuery, new URLSearchParams(text)))
    const targets = queries.map((each) => parseInput(targetQuery, each))
    const counts = await countComments(context, targets, viewer)
    return Response.json(counts.map((count) => ({ count, label: t('comments.count', { count }) })))
  },
})

export const widgetRoutes: Route[] = [thread, news, waitingRoute, confirmed, counts]
