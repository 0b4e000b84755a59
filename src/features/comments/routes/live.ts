import { z } from 'zod'
import { type Caller, optional, wholeNumber } from '../../../http/index.ts'
import { forbidden, MoothallError } from '../../../platform/errors/index.ts'
import { networkOf } from '../../../platform/limits/index.ts'
import { personById } from '../../people/index.ts'
import { type Call, type Context, route } from '../context.ts'
import { isRestricted, liveName, type Thread } from '../index.ts'
import { newsAfter, takeSnapshot } from '../live/news.ts'
import { paramsOf, targetFields, targetQuery, threadOf } from './target.ts'

const PASS_MS = 600_000
const STREAM_HEADERS = {
  'content-type': 'text/event-stream',
  'cache-control': 'no-store, no-transform',
  // nginx would otherwise hold the events back.
  'x-accel-buffering': 'no',
}
const open = { method: 'GET', access: 'anyone', from: 'sites' } as const

type Pass = [personId: string, site: string, thread: string]

/** EventSource sends no headers, so someone signed in through the widget gets a short-lived pass in the address. */
export function eventsUrl({ context, viewer: { person, onlySite, locale } }: Caller<Context>, thread: Thread): string {
  const params = new URLSearchParams({ ...paramsOf(thread), lang: locale })
  if (person && onlySite && isRestricted(context.comments.targetTypes.get(thread.type))) {
    const pass: Pass = [person.id, onlySite, liveName(thread)]
    params.set('pass', context.tokens.sign('events', pass, PASS_MS))
  }
  return `${context.url}/widget/events?${params}`
}

function readPass({ context }: Call, token: string | undefined): Pass | undefined {
  const opened = token ? context.tokens.verify<Pass>('events', token) : undefined
  if (token && (!opened || opened.expired))
    throw new MoothallError('expired_link', 'This link has expired.', { status: 403 })
  return opened?.payload
}

/** With `since`, an event lists the comments that wait for that reader. Without it, an event says only "changed". */
export const eventsRoute = route({
  ...open,
  path: '/widget/events',
  query: z.object({ ...targetFields, pass: optional(z.string()), since: optional(wholeNumber) }),
  async handle(call) {
    const { context, viewer, query } = call
    const [personId = viewer.person?.id, onlySite = viewer.onlySite, passFor] = readPass(call, query.pass) ?? []
    const { locale } = viewer
    const person = passFor ? await personById(context.db.sql, personId) : viewer.person
    const found = await threadOf({ context, viewer: { person, onlySite, locale } }, query)
    if (passFor && passFor !== liveName(found)) throw forbidden()
    // The body of such an answer is dropped without being cancelled, so the reader would never leave.
    if (call.request.method === 'HEAD') return new Response(null, { headers: STREAM_HEADERS })

    // The rest of the thread, such as a host's object, need not stay in memory.
    const { id, site, type, key, url, identifier, version } = found
    const thread = { id, site, type, key, url, identifier, version }
    const reader = { thread, personId, onlySite, locale, since: query.since }
    const stream = context.commentPages.audience.join(context, reader, networkOf(viewer.ip))
    return new Response(stream, { headers: STREAM_HEADERS })
  },
})

/** The same news, for a widget that has to poll. */
export const waitingRoute = route({
  ...open,
  path: '/widget/waiting',
  query: targetQuery.extend({ since: wholeNumber }),
  async handle(call) {
    const { context, viewer, query } = call
    const thread = await threadOf(call, query)
    const news = newsAfter(context, await takeSnapshot(context, thread, query.since), query.since, viewer.locale)
    return Response.json({ ...news, events: eventsUrl(call, thread) })
  },
})
