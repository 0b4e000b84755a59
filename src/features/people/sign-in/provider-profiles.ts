import { z } from 'zod'
import type { Logger } from '../../../platform/config/index.ts'
import { describeError } from '../../../platform/errors/index.ts'

export const PROVIDER_TIMEOUT_SECONDS = 10
/** Microsoft's address for a picture needs the person's own token. */
const PRIVATE_PICTURE = /^https:\/\/graph\.microsoft\./

/** What a provider says about the person who signed in. */
export interface ProviderProfile {
  accountId: string
  email?: string
  emailVerified: boolean
  name?: string
  picture?: string
}

const text = z.string().optional().catch(undefined)
// Amazon Cognito sends "true" as text, and Microsoft Entra may send "1".
const yesOrNo = z.union([z.boolean(), z.stringbool()]).optional().catch(undefined)
const oidcClaims = z.object({
  sub: z.coerce.string(),
  email: text,
  email_verified: yesOrNo,
  /** Microsoft Entra's optional claim that the address's domain is verified. It sends no `email_verified`. */
  xms_edov: yesOrNo,
  name: text,
  preferred_username: text,
  picture: text,
})
const githubUser = z.object({ id: z.number(), login: text, name: text, email: text, avatar_url: text })
const githubEmails = z.array(z.object({ email: z.string(), primary: z.boolean(), verified: z.boolean() }))

async function getJson<Shape>(url: string, accessToken: string, shape: z.ZodType<Shape>): Promise<Shape> {
  // GitHub refuses a request that has no user agent.
  const headers = { authorization: `Bearer ${accessToken}`, 'user-agent': 'Moothall' }
  const response = await fetch(url, { headers, signal: AbortSignal.timeout(PROVIDER_TIMEOUT_SECONDS * 1000) })
  if (!response.ok) throw new Error(`${url} answered ${response.status}`)
  return shape.parse(await response.json())
}

/** For details that a sign-in can go on without. */
function getOptionalJson<Shape>(url: string, accessToken: string, shape: z.ZodType<Shape>, log: Logger) {
  return getJson(url, accessToken, shape).catch((error): undefined => {
    log.warn({}, `Signing in: could not read ${url}: ${describeError(error)}`)
  })
}

/**
 * An ID token need not hold the claims that a scope asks for (OpenID Connect Core, section 5.4). Okta's has the
 * address, but only UserInfo says whether it is verified.
 */
export async function oidcProfile(
  idTokenClaims: unknown,
  userInfoUrl: string | undefined,
  accessToken: string,
  log: Logger,
): Promise<ProviderProfile> {
  const token = oidcClaims.parse(idTokenClaims)
  token.email_verified ??= token.xms_edov
  const hasEmailAndStatus = token.email && token.email_verified !== undefined
  const needsUserInfo = userInfoUrl && !(hasEmailAndStatus && token.name)
  const answer = needsUserInfo ? await getOptionalJson(userInfoUrl, accessToken, oidcClaims, log) : undefined
  const info = answer?.sub === token.sub ? answer : undefined
  // Both come from one source, so that one address is never taken as verified because another is.
  const { email, email_verified } = !hasEmailAndStatus && info?.email ? info : token
  return {
    accountId: token.sub,
    email,
    emailVerified: email_verified === true,
    name: token.name || info?.name || (token.preferred_username ?? info?.preferred_username)?.replace(/@.*/, ''),
    picture: [token.picture, info?.picture].find((picture) => picture && !PRIVATE_PICTURE.test(picture)),
  }
}

/** A GitHub user has an `email` only if they publish one, and only the list of addresses says which are verified. */
export async function githubProfile(accessToken: string, log: Logger): Promise<ProviderProfile> {
  const user = await getJson('https://api.github.com/user', accessToken, githubUser)
  const emails = (await getOptionalJson('https://api.github.com/user/emails', accessToken, githubEmails, log)) ?? []
  const email = user.email || (emails.find(({ primary }) => primary) ?? emails[0])?.email
  const emailVerified = emails.some((entry) => entry.email === email && entry.verified)
  return { accountId: String(user.id), email, emailVerified, name: user.name || user.login, picture: user.avatar_url }
}
