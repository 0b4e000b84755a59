import { z } from 'zod'
import { routesOf } from '../../../http/index.ts'
import { requirePerson } from '../../../platform/viewer/index.ts'
import { type Call, operation, route } from '../context.ts'
import { digestOf } from '../secrets.ts'
import { unlinkProvider } from '../sign-in/linked-accounts.ts'
import { confirmPassword } from '../sign-in/passwords.ts'
import { beginProviderSignIn, finishProviderSignIn, type Redirect } from '../sign-in/providers.ts'
import { cookieToken, refuseApiKey, signInBrowser } from './credentials.ts'
import { accountPage, showTab, tabForm } from './pages.ts'
import { typed, withNext } from './schemas.ts'

const withProvider = z.object({ provider: z.string() })

const sessionOf = (call: Call): string => digestOf(cookieToken(call) ?? '')

function setCookies(call: Call, { cookies }: Redirect): void {
  for (const cookie of cookies) call.headers.append('set-cookie', cookie)
}

// A form's policy would have to name every address that a provider redirects through. So signing in starts from a link,
// and linking, which another site must not be able to start, answers its form with a page that leads on.
export const providerRoutes = routesOf(
  route({
    method: 'GET',
    path: '/sign-in/with/:provider',
    access: 'anyone',
    query: withNext,
    async handle(call) {
      const next = call.safeNext(call.query.next) ?? `${call.context.url}/account`
      const redirect = await beginProviderSignIn(call.context, call.params.provider ?? '', { next })
      setCookies(call, redirect)
      return call.redirect(redirect.location)
    },
  }),
  route({
    method: 'GET',
    path: '/sign-in/callback/:provider',
    access: 'anyone',
    async handle(call) {
      const redirect = await finishProviderSignIn(call, call.params.provider ?? '', sessionOf(call))
      if (redirect.person) await signInBrowser(call, redirect.person.id)
      setCookies(call, redirect)
      return call.redirect(redirect.location)
    },
  }),
  operation({
    access: 'signedIn',
    input: withProvider.extend({ current: typed }),
    async run({ context, viewer }, { current }) {
      const person = requirePerson(refuseApiKey(viewer))
      await confirmPassword({ context, viewer }, person, current)
      return person.id
    },
    form: {
      path: '/account/providers/:provider/link',
      page: (call) => showTab(call, 'security'),
      async done(call, personId, { provider }) {
        const purpose = { next: `${call.context.url}/account/security`, link: { personId, session: sessionOf(call) } }
        const redirect = await beginProviderSignIn(call.context, provider, purpose)
        setCookies(call, redirect)
        return accountPage(call, 'to-provider', { href: redirect.location })
      },
    },
  }),
  operation({
    access: 'signedIn',
    input: withProvider,
    run: ({ context, viewer }, { provider }) => unlinkProvider({ context, viewer: refuseApiKey(viewer) }, provider),
    form: tabForm('/account/providers/:provider/unlink', 'security', 'unlinked'),
  }),
)
