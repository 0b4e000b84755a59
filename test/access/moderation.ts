import { randomUUID } from 'node:crypto'
import { addNames, findThread, postComment } from '../../src/features/comments/index.ts'
import { addBlocks, decide } from '../../src/features/moderation/index.ts'
import { createUserGroup } from '../../src/features/people/index.ts'
import { ADMINS, EVERYONE, STAFF } from '../support/access.ts'
import { addPerson } from '../support/people.ts'
import { BLOG, linkIn } from '../support/server.ts'

export const options = {
  comments: { confirmEmail: false },
  moderation: { policies: [{ holdAll: true, managers: ['boss@example.com'] }] },
}

async function newComment({ context }) {
  const viewer = { locale: 'en' }
  const thread = await findThread(context, { url: `${BLOG}/${randomUUID()}` }, viewer)
  return (await postComment(context, viewer, thread, { body: 'Hello', name: 'Gil', email: 'gil@example.com' })).comment
}

const newGroup = ({ context }) => context.db.write((tx) => createUserGroup(context, tx, randomUUID()))

async function newBlock({ context: { db } }) {
  const value = randomUUID()
  await db.write((tx) => addBlocks(tx, [{ kind: 'word', value }]))
  return db.sql.selectFrom('mh_blocks').select('id').where('value', '=', value).executeTakeFirst()
}

const NEW_ID = {
  comments: async (app) => (await newComment(app)).id,
  threads: async (app) => (await newComment(app)).threadId,
  people: async (app) => (await addPerson(app)).id,
  'user-groups': async (app) => (await newGroup(app)).id,
  blocklists: async (app) => (await newBlock(app)).id,
}

/** A row whose `:id` is that of something new, of the kind that its section is about. */
function row(allow, pattern, body) {
  async function request({ app, actor }) {
    let path = pattern.replace(':person', (await addPerson(app)).id)
    if (path.includes(':id')) path = path.replace(':id', await NEW_ID[path.match(/admin\/([\w-]+)/)[1]](app))
    return { path, json: await body?.(app, actor) }
  }
  return { allow, request }
}

/** The page or form, and the same in the API. */
function pageAndApi(allow, name, body) {
  const [method, path] = name.split(' ')
  const page = `/admin${path}${method === 'DELETE' ? '/delete' : ''}`
  return {
    [`${method === 'GET' ? 'GET' : 'POST'} ${page}`]: row(allow, page, body),
    [`${method} /api/v1/admin${path}`]: row(allow, `/api/v1/admin${path}`, body),
  }
}

async function undoFor(app, { person }) {
  const viewer = { person: person && { ...person, role: 'moderator', banned: false }, locale: 'en' }
  return { undo: person ? (await decide(app.context, viewer, [(await newComment(app)).id], 'spam')).undo : '' }
}

const oldAddress = (before, after) => ({
  allow: STAFF,
  async request({ app }) {
    const [id, address] = [await NEW_ID.threads(app), `/${randomUUID()}`]
    await addNames(app.context.db.sql, 'blog', id, [`page:${address}`])
    return { path: `${before}/threads/${id}/addresses${after}`, json: { address } }
  },
})

const byLink = {
  allow: EVERYONE,
  async request({ app }) {
    await app.mails()
    await newComment(app)
    return { path: linkIn((await app.mails())[0], '/moderate/') }
  },
}

export const rows = {
  'GET /moderate/:token': byLink,
  'POST /moderate/:token': byLink,
  'GET /admin': STAFF,
  ...pageAndApi(STAFF, 'GET /overview'),
  ...pageAndApi(STAFF, 'GET /log'),
  ...pageAndApi(STAFF, 'GET /comments'),
  ...pageAndApi(STAFF, 'GET /comments/:id'),
  ...pageAndApi(STAFF, 'POST /comments', async (app) => ({ action: 'approve', ids: [await NEW_ID.comments(app)] })),
  ...pageAndApi(STAFF, 'POST /comments/undo', undoFor),
  'POST /admin/comments/erase': row(ADMINS, '/admin/comments/erase', async (app) => ({
    ids: [await NEW_ID.comments(app)],
  })),
  ...pageAndApi(STAFF, 'GET /threads'),
  ...pageAndApi(STAFF, 'GET /threads/:id'),
  ...pageAndApi(STAFF, 'PATCH /threads/:id', () => ({ closed: true })),
  ...pageAndApi(STAFF, 'POST /threads/:id/merge', async (app) => ({ into: await NEW_ID.threads(app) })),
  'POST /admin/threads/:id/addresses/delete': oldAddress('/admin', '/delete'),
  'DELETE /api/v1/admin/threads/:id/addresses': oldAddress('/api/v1/admin', ''),
  ...pageAndApi(STAFF, 'GET /people'),
  ...pageAndApi(STAFF, 'GET /people/:id'),
  ...pageAndApi(STAFF, 'PUT /people/:id/ban', () => ({ banned: true })),
  ...pageAndApi(ADMINS, 'PUT /people/:id/role', () => ({ role: 'moderator' })),
  ...pageAndApi(ADMINS, 'DELETE /people/:id', () => ({ comments: 'erase' })),
  ...pageAndApi(ADMINS, 'GET /user-groups'),
  ...pageAndApi(ADMINS, 'GET /user-groups/:id'),
  ...pageAndApi(ADMINS, 'POST /user-groups', () => ({ name: randomUUID() })),
  ...pageAndApi(ADMINS, 'PATCH /user-groups/:id', () => ({ name: randomUUID() })),
  ...pageAndApi(ADMINS, 'DELETE /user-groups/:id'),
  ...pageAndApi(ADMINS, 'POST /user-groups/:id/members', async (app) => ({ person: await NEW_ID.people(app) })),
  ...pageAndApi(ADMINS, 'DELETE /user-groups/:id/members/:person'),
  ...pageAndApi(STAFF, 'GET /blocklists'),
  ...pageAndApi(STAFF, 'POST /blocklists', () => ({ kind: 'word', values: ['casino'] })),
  ...pageAndApi(STAFF, 'DELETE /blocklists/:id'),
  'POST /admin/blocklists/upload': { allow: STAFF, request: { form: { kind: 'word', values: 'pills' } } },
  ...pageAndApi(ADMINS, 'GET /outbox'),
  ...pageAndApi(ADMINS, 'POST /outbox/resume'),
  ...pageAndApi(ADMINS, 'POST /outbox', () => ({ action: 'retry' })),
}
