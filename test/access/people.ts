import {
  createApiKey,
  hashNewPassword,
  resetLink,
  startSession,
  storePassword,
} from '../../src/features/people/index.ts'
import { issueTicket } from '../../src/features/people/tickets.ts'
import { pictureForm } from '../features/people/picture-form.ts'
import { SITE_SECRET, siteToken } from '../features/people/site-token.ts'
import { mailedLink, PASSWORD } from '../features/people/visitor.ts'
import { EVERYONE, MEMBERS, SIGNED_IN } from '../support/access.ts'
import { addPerson } from '../support/people.ts'
import { BLOG } from '../support/server.ts'

export const options = { accounts: { sso: { blog: SITE_SECRET }, github: { clientId: 'abc', clientSecret: 'def' } } }

export async function prepare(app) {
  const [person, hash] = [await addPerson(app), await hashNewPassword(PASSWORD)]
  await app.context.db.write((tx) => storePassword(tx, person.id, hash))
  return { email: person.email, password: PASSWORD, hash }
}

const email = 'new@example.com'
const open = (request) => ({ allow: EVERYONE, request })
const members = (request) => ({ allow: MEMBERS, request })
const signedIn = (request) => ({ allow: SIGNED_IN, request })
const write = ({ context }, work) => context.db.write(work)

async function signInLink({ app, given }) {
  await app.mails()
  await app.request('/sign-in/link', { form: given })
  return { path: await mailedLink(app, '/sign-in/link/') }
}

async function newPassword({ app }) {
  const person = await addPerson(app)
  return { path: await write(app, (tx) => resetLink(app.context, tx, person)) }
}

async function addressLink({ app, actor: { person } }) {
  const ticket = { personId: person?.id, email: `new.${person?.email}` }
  return { path: `/account/email/${await write(app, (tx) => issueTicket(tx, 'address', ticket))}` }
}

async function setupLink({ app }) {
  return { path: `/setup/${await write(app, (tx) => issueTicket(tx, 'setup', {}))}` }
}

async function keyOf({ app, actor }) {
  return (await createApiKey(app.context.db.sql, (actor.person ?? (await addPerson(app))).id, 'Script')).id
}

/** Storing a password ends the actor's session, so they get another. */
async function passwordChange({ app, actor: { person }, given }) {
  if (!person) return {}
  await write(app, (tx) => storePassword(tx, person.id, given.hash))
  const headers = { authorization: `Bearer ${await startSession(app.context.db.sql, person.id)}` }
  return { form: { current: PASSWORD, password: PASSWORD }, headers }
}

export const rows = {
  'GET /sign-in': EVERYONE,
  'POST /sign-in': open(({ given }) => ({ form: given })),
  'POST /sign-in/link': open({ form: { email } }),
  'GET /sign-in/link/:token': open(signInLink),
  'POST /sign-in/link/:token': open(signInLink),
  'GET /sign-in/with/:provider': open({ path: '/sign-in/with/github' }),
  'GET /sign-in/callback/:provider': open({ path: '/sign-in/callback/github' }),
  'GET /sign-up': EVERYONE,
  'POST /sign-up': open({ form: { name: 'New', email } }),
  'POST /sign-out': EVERYONE,
  'GET /reset-password': EVERYONE,
  'POST /reset-password': open({ form: { email } }),
  'GET /reset-password/:token': open(newPassword),
  'POST /reset-password/:token': open(async (made) => ({ ...(await newPassword(made)), form: { password: PASSWORD } })),
  // There are admins by now, so even a true link is dead for everyone.
  'GET /setup/:token': { ...open(setupLink), status: 410 },
  'POST /setup/:token': { ...open(setupLink), status: 410 },

  'GET /widget/sign-in': signedIn({ path: `/widget/sign-in?origin=${BLOG}` }),
  'POST /widget/sso': open(() => ({ json: { token: siteToken() } })),
  'POST /widget/sign-out': EVERYONE,

  'GET /account': SIGNED_IN,
  'GET /account/security': SIGNED_IN,
  'GET /account/keys': SIGNED_IN,
  'GET /account/data': SIGNED_IN,
  'POST /account/profile': members({ form: { name: 'New' } }),
  'POST /account/notifications': SIGNED_IN,
  'POST /account/picture': members(pictureForm),
  'POST /account/picture/remove': SIGNED_IN,
  'POST /account/email': members(({ actor }) => ({ form: { email: `${actor.kind}@example.com` } })),
  'GET /account/email/:token': members(addressLink),
  'POST /account/email/:token': members(addressLink),
  'POST /account/password': signedIn(passwordChange),
  'POST /account/providers/:provider/link': members({ path: '/account/providers/github/link' }),
  'POST /account/providers/:provider/unlink': members({ path: '/account/providers/github/unlink' }),
  'POST /account/sign-out-elsewhere': SIGNED_IN,
  'POST /account/keys': members({ form: { name: 'Script' } }),
  'POST /account/keys/:id/revoke': signedIn(async (made) => ({ path: `/account/keys/${await keyOf(made)}/revoke` })),
  'POST /account/delete': signedIn({ form: { comments: 'erase' } }),

  'POST /api/v1/sessions': open(({ given }) => ({ json: given })),
  'DELETE /api/v1/sessions': SIGNED_IN,
  'DELETE /api/v1/sessions/current': SIGNED_IN,
  'POST /api/v1/sign-ups': open({ json: { name: 'New', email } }),
  'POST /api/v1/sign-in-links': open({ json: { email } }),
  'POST /api/v1/password-resets': open({ json: { email } }),
  'GET /api/v1/account': SIGNED_IN,
  'PATCH /api/v1/account': members({ json: { name: 'New' } }),
  'DELETE /api/v1/account': signedIn({ path: '/api/v1/account?comments=anonymise' }),
  'GET /api/v1/account/data': SIGNED_IN,
  'POST /api/v1/account/picture': members(pictureForm),
  'DELETE /api/v1/account/picture': SIGNED_IN,
  'POST /api/v1/account/email': members({ json: { email } }),
  'POST /api/v1/account/password': signedIn(passwordChange),
  'GET /api/v1/account/keys': SIGNED_IN,
  'POST /api/v1/account/keys': members({ json: { name: 'Script' } }),
  'DELETE /api/v1/account/keys/:id': signedIn(async (made) => ({ path: `/api/v1/account/keys/${await keyOf(made)}` })),
}
