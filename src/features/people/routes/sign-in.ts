import { z } from 'zod'
import { routesOf } from '../../../http/index.ts'
import { signedInPerson } from '../../../platform/viewer/index.ts'
import { type Call, operation, route } from '../context.ts'
import { checkPassword, endSession, endSessionsOf, startSession } from '../index.ts'
import { arrive, bearerToken, cookieToken, refuseApiKey, signOutBrowser } from './credentials.ts'
import { entryPage, providerProblem } from './pages.ts'
import { providerRoutes } from './providers.ts'
import { accountSchema, linkRequest, optionalText, typed, withNext } from './schemas.ts'

function hostSignIn(call: Call, next: string | undefined): Response | Promise<Response> {
  const { signInUrl } = call.context.settings.accounts
  if (!signInUrl) return call.notice('accounts.hostSignIn')
  const url = new URL(signInUrl, call.url)
  // Many sign-in pages follow only a `next` that is a path.
  if (next) url.searchParams.set('next', next.startsWith(`${url.origin}/`) ? next.slice(url.origin.length) : next)
  return call.redirect(url.href)
}

const ownRoutes = routesOf(
  route({
    method: 'GET',
    path: '/sign-in',
    access: 'anyone',
    query: withNext.extend({ error: optionalText }),
    handle(call) {
      const { error } = call.query
      const next = call.safeNext(call.query.next)
      if (call.viewer.person && next && !error) return call.redirect(next)
      if (call.context.settings.identify) return hostSignIn(call, next)
      return entryPage(call, 'sign-in', { problem: providerProblem(call) })
    },
  }),
  operation({
    access: 'anyone',
    input: linkRequest.extend({ password: typed }),
    run: (caller, { email, password }) => checkPassword(caller, email, password),
    form: {
      path: '/sign-in',
      page: (call) => entryPage(call, 'sign-in'),
      done: (call, person, { next }) => arrive(call, { person, next }),
    },
  }),
  operation({
    access: 'anyone',
    input: z.object({ email: z.string(), password: z.string() }),
    async run({ context, viewer }, { email, password }) {
      const account = await checkPassword({ context, viewer }, email, password)
      return { token: await startSession(context.db.sql, account.id), account }
    },
    api: {
      method: 'POST',
      path: '/api/v1/sessions',
      summary: 'Sign in by password, for a bearer token',
      output: z.object({ token: z.string(), account: accountSchema }),
      statuses: [201],
    },
  }),
  route({
    method: 'POST',
    path: '/sign-out',
    access: 'anyone',
    body: withNext,
    form: {},
    async handle(call) {
      await signOutBrowser(call)
      return call.redirect(call.safeNext(call.body.next) ?? '/sign-in')
    },
  }),
  route({
    method: 'DELETE',
    path: '/api/v1/sessions/current',
    access: 'signedIn',
    api: { summary: 'Sign out', responses: { 204: 'Ended' } },
    async handle(call) {
      refuseApiKey(call.viewer)
      await endSession(call.context.db.sql, bearerToken(call) ?? cookieToken(call) ?? '')
      return new Response(null, { status: 204 })
    },
  }),
  operation({
    access: 'signedIn',
    run: ({ context, viewer }) => endSessionsOf(context.db.sql, signedInPerson(viewer).id),
    api: { method: 'DELETE', path: '/api/v1/sessions', summary: 'Sign out everywhere' },
  }),
)

export const signInRoutes = [...ownRoutes, ...providerRoutes]
