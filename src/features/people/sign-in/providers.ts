import { parse, serialize } from 'hono/utils/cookie'
import { describeError, nothingHere } from '../../../platform/errors/index.ts'
import type { Person } from '../../../platform/viewer/index.ts'
import type { Call, Context } from '../context.ts'
import { linkProvider, personForProfile } from './linked-accounts.ts'
import { type ProviderSettings, providerConfig } from './provider-config.ts'
import { githubProfile, oidcProfile, type ProviderProfile } from './provider-profiles.ts'

const ATTEMPT_SECONDS = 600

interface Purpose {
  next: string
  /** Set to link the provider to a person who is signed in. `session` is a digest of their session's token. */
  link?: { personId: string; session: string }
}

/** A sign-in that is under way. The browser holds it in an encrypted cookie. */
interface Attempt extends Purpose {
  state: string
  codeVerifier: string
  /** GitHub speaks plain OAuth 2, which has no ID token and so no nonce. */
  nonce?: string
}

export interface Redirect {
  location: string
  cookies: string[]
  /** Set once someone has signed in. */
  person?: Person
}

/** Leads back to where the attempt began, with the message as the code in `error`. */
class SignInFailure extends Error {}

function requireProvider({ settings: { accounts, identify } }: Context, id: string): ProviderSettings {
  const settings = id === 'github' || id === 'google' ? accounts[id] : accounts.oidc.find((entry) => entry.id === id)
  if (!settings || identify) throw nothingHere()
  return settings
}

/** Runs a step that depends on the provider. If it fails, the log gets the cause and the browser gets `code`. */
async function orFailWith<Result>(context: Context, code: string, step: () => Promise<Result>): Promise<Result> {
  try {
    return await step()
  } catch (error) {
    // Only the messages are logged, since the error's other fields can hold the provider's tokens.
    const { cause, error: oauthCode } = error as { cause?: unknown; error?: string }
    const reasons = [error, oauthCode, cause instanceof Error && cause].filter(Boolean).map(describeError)
    context.log.warn({ code }, `Signing in with a provider failed: ${reasons.join(': ')}`)
    throw new SignInFailure(code)
  }
}

function backToForm(context: Context, error: unknown, { next, link }: Partial<Purpose> = {}): string {
  if (!(error instanceof SignInFailure)) throw error
  if (link) return `${next}?${new URLSearchParams({ error: error.message })}`
  return `${context.url}/sign-in?${new URLSearchParams({ ...(next && { next }), error: error.message })}`
}

const isHttps = ({ url }: Context): boolean => url.startsWith('https:')
/** The prefix keeps a sibling subdomain from planting an attempt of its own. */
const cookieName = (context: Context): string => `${isHttps(context) ? '__Host-' : ''}moothall_sign_in`
const callbackUrl = ({ url }: Context, id: string): string => `${url}/sign-in/callback/${id}`

function attemptCookie(context: Context, value: string, maxAge: number): string {
  const options = { path: '/', httpOnly: true, secure: isHttps(context), sameSite: 'Lax', maxAge } as const
  return serialize(cookieName(context), value, options)
}

export async function beginProviderSignIn(context: Context, id: string, purpose: Purpose): Promise<Redirect> {
  const settings = requireProvider(context, id)
  const openid = await import('openid-client')
  const [state, codeVerifier] = [openid.randomState(), openid.randomPKCECodeVerifier()]
  const nonce = id === 'github' ? undefined : openid.randomNonce()
  const scopes =
    id === 'github' ? ['read:user', 'user:email'] : ['openid', ...(settings.scopes ?? ['email', 'profile'])]
  const request = {
    redirect_uri: callbackUrl(context, id),
    scope: [...new Set(scopes)].join(' '),
    state,
    code_challenge: await openid.calculatePKCECodeChallenge(codeVerifier),
    code_challenge_method: 'S256',
    ...(nonce && { nonce }),
  }
  const sealed = context.tokens.seal(
    `sign-in:${id}`,
    { ...purpose, state, codeVerifier, nonce },
    ATTEMPT_SECONDS * 1000,
  )
  try {
    const url = await orFailWith(context, 'unreachable', async () =>
      openid.buildAuthorizationUrl(await providerConfig(id, settings), request),
    )
    return { location: url.href, cookies: [attemptCookie(context, sealed, ATTEMPT_SECONDS)] }
  } catch (error) {
    return { location: backToForm(context, error, purpose), cookies: [] }
  }
}

async function askProvider(context: Context, id: string, callback: URL, attempt: Attempt): Promise<ProviderProfile> {
  const { error, code, iss } = Object.fromEntries(callback.searchParams)
  if (error || !code) throw new SignInFailure(error || 'no_code')
  const config = await orFailWith(context, 'unreachable', () => providerConfig(id, requireProvider(context, id)))
  const { issuer, userinfo_endpoint } = config.serverMetadata()
  if (iss && iss !== issuer) throw new SignInFailure('issuer_mismatch')
  const { authorizationCodeGrant } = await import('openid-client')
  const checks = { expectedState: attempt.state, expectedNonce: attempt.nonce, pkceCodeVerifier: attempt.codeVerifier }
  const tokens = await orFailWith(context, 'invalid_code', () => authorizationCodeGrant(config, callback, checks))
  return orFailWith(context, 'unable_to_get_user_info', () =>
    id === 'github'
      ? githubProfile(tokens.access_token, context.log)
      : oidcProfile(tokens.claims(), userinfo_endpoint, tokens.access_token, context.log),
  )
}

/** `session` is a digest of the browser's session token. */
export async function finishProviderSignIn(call: Call, id: string, session: string): Promise<Redirect> {
  const { context, url, request, viewer } = call
  requireProvider(context, id)
  const callback = new URL(callbackUrl(context, id) + url.search)
  const state = callback.searchParams.get('state')
  const sealed = parse(request.headers.get('cookie') ?? '')[cookieName(context)]
  const opened = sealed ? context.tokens.unseal<Attempt>(`sign-in:${id}`, sealed) : undefined
  const attempt = opened?.payload
  // A stray callback must not end an attempt that is still under way.
  const cookies = attempt?.state === state ? [attemptCookie(context, '', 0)] : []
  try {
    if (!state) throw new SignInFailure('state_not_found')
    if (sealed && !opened) throw new SignInFailure('state_invalid')
    if (attempt?.state !== state || opened?.expired) throw new SignInFailure('state_mismatch')
    const { link } = attempt
    if (link && (link.session !== session || link.personId !== viewer.person?.id || viewer.person.banned)) {
      throw new SignInFailure('session_changed')
    }
    const profile = await askProvider(context, id, callback, attempt)
    if (link) {
      const key = { provider_id: id, account_id: profile.accountId }
      const linked = await context.db.write((tx) => linkProvider(context, tx, link.personId, key))
      if (!linked) throw new SignInFailure('account_taken')
      return { location: `${attempt.next}?done=linked`, cookies }
    }
    const person = await context.db.write((tx) => personForProfile(context, tx, id, profile))
    if (typeof person === 'string') throw new SignInFailure(person)
    return { location: attempt.next, cookies, person }
  } catch (error) {
    return { location: backToForm(context, error, attempt), cookies }
  }
}
