import { signedInPerson } from '../../../platform/viewer/index.ts'
import { type Call, route } from '../context.ts'
import { avatarOf, hasOwnPicture, hasPassword, listApiKeys, PASSWORD_LENGTH, waysIn } from '../index.ts'
import { providersOf } from '../sign-in/linked-accounts.ts'
import { withNext } from './schemas.ts'

const TABS = { profile: '/account', security: '/account/security', keys: '/account/keys', data: '/account/data' }

type Tab = keyof typeof TABS

/** The codes with which signing in at a provider can fail, and what to say of each. */
const PROVIDER_FAILURES = new Map([
  ['unreachable', 'accounts.provider.unreachable'],
  ['access_denied', 'accounts.provider.denied'],
  ['signup_disabled', 'accounts.provider.closed'],
  ['account_not_linked', 'accounts.provider.notLinked'],
  ['email_not_found', 'accounts.provider.noEmail'],
  ['account_taken', 'accounts.provider.taken'],
  ['session_changed', 'accounts.provider.sessionChanged'],
])

export function providerProblem(call: Call): { text: string } | undefined {
  const code = call.url.searchParams.get('error')
  return code ? { text: call.t(PROVIDER_FAILURES.get(code) ?? 'accounts.provider.failed') } : undefined
}

/** One of our pages. Its template also sees `ways`, `passwordLength` and, in `sent`, the fields that were posted. */
export function accountPage(call: Call, name: string, data: object = {}, status = 200): Promise<Response> {
  const common = { ways: waysIn(call.context), passwordLength: PASSWORD_LENGTH, sent: call.body }
  return call.page(`accounts/${name}`, { ...common, ...data }, status)
}

/** One of the pages for signing in, whose links to the others keep the request's `next`. */
export function entryPage(call: Call, name: string, data: object = {}): Promise<Response> {
  const next = call.safeNext(withNext.safeParse(call.query ?? call.body).data?.next)
  const link = (path: string): string => `${call.context.url}${path}${next ? `?${new URLSearchParams({ next })}` : ''}`
  const links = { signIn: link('/sign-in'), signUp: link('/sign-up'), reset: link('/reset-password') }
  const providers = waysIn(call.context).providers.map(({ id, name }) => ({ name, href: link(`/sign-in/with/${id}`) }))
  return accountPage(call, name, { next, links, providers, ...data })
}

async function dataOf(call: Call, tab: Tab): Promise<object> {
  const { context, viewer } = call
  const [{ sql }, { id }] = [context.db, signedInPerson(viewer)]
  if (tab === 'security') {
    const [problem, providers] = [providerProblem(call), await providersOf(context, sql, id)]
    return { hasPassword: await hasPassword(sql, id), providers, ...(problem && { problem }) }
  }
  if (tab === 'keys') return { keys: await listApiKeys(sql, id) }
  if (tab === 'data') return {}
  const nameOf = (tag: string): string => new Intl.DisplayNames(tag, { type: 'language' }).of(tag) ?? tag
  const languages = context.catalogue.locales.map((tag) => ({ tag, name: nameOf(tag) }))
  return { languages, ownPicture: await hasOwnPicture(sql, id) }
}

export async function showTab(call: Call, tab: Tab, data: object = {}, status = 200): Promise<Response> {
  const { catalogue, url } = call.context
  const tabs = Object.entries(TABS).map(([name, path]) => ({
    href: url + path,
    label: call.t(`accounts.tab.${name}`),
    current: name === tab,
  }))
  const outcome = `accounts.done.${call.url.searchParams.get('done')}`
  const done = catalogue.has(outcome, call.viewer.locale) ? call.t(outcome) : undefined
  const avatar = avatarOf(signedInPerson(call.viewer).name)
  return accountPage(call, tab, { tabs, done, avatar, ...(await dataOf(call, tab)), ...data }, status)
}

/** A form on one of the account's tabs. It leads back there, to show the catalogue's `accounts.done.<outcome>`. */
export function tabForm(path: string, tab: Tab, outcome: string, afterwards?: (call: Call) => Promise<unknown>) {
  async function done(call: Call): Promise<Response> {
    await afterwards?.(call)
    return call.redirect(`${TABS[tab]}?done=${outcome}`)
  }
  return { path, page: (call: Call) => showTab(call, tab), done }
}

export const tabRoutes = Object.entries(TABS).map(([tab, path]) =>
  route({ method: 'GET', path, access: 'signedIn', handle: (call) => showTab(call, tab as Tab) }),
)
