import { findThread, formToken } from '../../src/features/comments/index.ts'
import { linkFor } from '../../src/features/notifications/links.ts'
import { EVERYONE, MEMBERS, SIGNED_IN, STAFF, UNBANNED } from '../support/access.ts'
import { addComment, PAGE, VISITOR } from '../support/comments.ts'
import { linkIn } from '../support/server.ts'

export const options = { comments: { showFeedback: true } }

export async function prepare(app) {
  const comment = await addComment(app)
  await addComment(app, { email: 'waiting@example.com', options: { emailVerified: false } })
  const reader = { email: 'reader@example.com', locale: 'en' }
  const pathOf = (link) => link.slice(app.url.length)
  return {
    id: comment.id,
    token: formToken(app.context, await findThread(app.context, { url: PAGE }, VISITOR)),
    confirm: pathOf(
      linkIn(
        (await app.mails()).find(({ to }) => to === 'waiting@example.com'),
        '/confirm/',
      ),
    ),
    mute: pathOf(linkFor(app.context, 'mute', comment, reader)),
    follow: pathOf(linkFor(app.context, 'follow', comment, reader)),
  }
}

const ONE = '/api/v1/comments/:id{\\d+}'
const onPage = (path, more = '') => ({ allow: EVERYONE, request: { path: `${path}?url=${PAGE}${more}` } })
const byLink = (name, form) => ({ allow: EVERYONE, request: ({ given }) => ({ path: given[name], form }) })

/** About a fresh comment by someone else, so that only staff may change it. */
const onComment = (allow, path, request = {}) => ({
  allow,
  request: async ({ app }) => ({ path: path.replace(':id', (await addComment(app)).id), ...request }),
})

const posting = (path, encoding) => ({
  allow: UNBANNED,
  request: ({ given, actor }) => ({
    path,
    [encoding]: {
      url: PAGE,
      token: given.token,
      body: `By ${actor.kind} at ${path}`,
      name: 'Ada',
      email: 'ada@example.com',
    },
  }),
})

export const rows = {
  'GET /': EVERYONE,
  'GET /thread': onPage('/thread'),
  'GET /widget/thread': onPage('/widget/thread'),
  'GET /widget/new': onPage('/widget/new', '&since=0'),
  'GET /widget/waiting': onPage('/widget/waiting', '&since=0'),
  'GET /widget/confirmed': onPage('/widget/confirmed', '&receipt=x'),
  'GET /widget/counts': onPage('/widget/counts', '&target=identifier%3Dx'),
  // The stream of a thread never ends, so this asks for none and is told so.
  'GET /widget/events': { allow: EVERYONE, status: 400 },
  'GET /api/v1/comments': onPage('/api/v1/comments'),
  'GET /api/v1/counts': onPage('/api/v1/counts'),
  'GET /api/v1/form': onPage('/api/v1/form'),
  'GET /api/v1/latest': EVERYONE,
  'POST /api/v1/preview': { allow: EVERYONE, request: { json: { url: PAGE, body: 'x' } } },
  'POST /api/v1/comments': posting('/api/v1/comments', 'json'),
  'POST /comments': posting('/comments', 'form'),

  [`GET ${ONE}`]: onComment(EVERYONE, '/api/v1/comments/:id'),
  [`PATCH ${ONE}`]: onComment(STAFF, '/api/v1/comments/:id', { json: { body: 'New' } }),
  [`DELETE ${ONE}`]: onComment(STAFF, '/api/v1/comments/:id'),
  [`PUT ${ONE}/flags/:flag`]: onComment(MEMBERS, '/api/v1/comments/:id/flags/like'),
  [`DELETE ${ONE}/flags/:flag`]: onComment(MEMBERS, '/api/v1/comments/:id/flags/like'),
  [`GET ${ONE}/voters`]: onComment(EVERYONE, '/api/v1/comments/:id/voters'),
  [`GET ${ONE}/history`]: onComment(STAFF, '/api/v1/comments/:id/history'),

  'GET /c/:id': onComment(EVERYONE, '/c/:id'),
  'GET /c/:id/reply': onComment(EVERYONE, '/c/:id/reply'),
  'GET /c/:id/voters': onComment(EVERYONE, '/c/:id/voters'),
  'GET /c/:id/history': onComment(STAFF, '/c/:id/history'),
  'GET /c/:id/edit': onComment(STAFF, '/c/:id/edit'),
  'POST /c/:id/edit': onComment(STAFF, '/c/:id/edit', { form: { body: 'New' } }),
  'GET /c/:id/delete': onComment(STAFF, '/c/:id/delete'),
  'POST /c/:id/delete': onComment(STAFF, '/c/:id/delete'),
  'GET /c/:id/report': onComment(SIGNED_IN, '/c/:id/report'),
  'POST /c/:id/report': onComment(MEMBERS, '/c/:id/report'),
  'POST /c/:id/vote': onComment(MEMBERS, '/c/:id/vote', { form: { raise: 'like' } }),

  'GET /confirm/:token': byLink('confirm'),
  'POST /confirm/:token': byLink('confirm', {}),
  'GET /mute/:token': byLink('mute'),
  'POST /mute/:token': byLink('mute', {}),
  'GET /follow/:token': byLink('follow'),
  'POST /follow/:token': byLink('follow', {}),
}
