import { z } from 'zod'
import { describeError } from '../errors/index.ts'
import type { OAuth } from './grant.ts'

interface Options {
  signal: AbortSignal
  /** Called when the provider has replaced the refresh token. */
  saveRefreshToken(token: string): Promise<void>
}

const TIMEOUT_MS = 60_000
const EXPIRY_MARGIN_MS = 120_000

const answer = z.object({
  access_token: z.string().optional(),
  refresh_token: z.string().optional(),
  expires_in: z.coerce.number().default(0),
  error: z.string().optional(),
  error_description: z.string().optional(),
})

const accessTokens = new Map<string, { token: string; expiresAt: number }>()

export function forgetAccessToken(oauth: OAuth): void {
  accessTokens.delete(JSON.stringify(oauth))
}

export async function accessToken(oauth: OAuth, { signal, saveRefreshToken }: Options): Promise<string> {
  const known = accessTokens.get(JSON.stringify(oauth))
  if (known && known.expiresAt > Date.now()) return known.token
  forgetAccessToken(oauth)

  const { host } = new URL(oauth.tokenUrl)
  const response = await fetch(oauth.tokenUrl, {
    method: 'POST',
    body: new URLSearchParams(oauth.grant),
    redirect: 'error',
    signal: AbortSignal.any([signal, AbortSignal.timeout(TIMEOUT_MS)]),
  }).catch((error: Error) => {
    throw new Error(`${host} cannot be reached for an access token: ${describeError(error.cause ?? error)}`)
  })
  const { data } = answer.safeParse(await response.json().catch(() => undefined))
  if (!response.ok || !data?.access_token) {
    const reason = [data?.error ?? `status ${response.status}`, data?.error_description].filter(Boolean).join(': ')
    throw new Error(`${host} gave no access token (${reason})`)
  }

  const grant = { ...oauth.grant }
  if (grant.refresh_token && data.refresh_token && data.refresh_token !== grant.refresh_token) {
    await saveRefreshToken(data.refresh_token)
    grant.refresh_token = data.refresh_token
  }
  const expiresAt = Date.now() + data.expires_in * 1000 - EXPIRY_MARGIN_MS
  accessTokens.set(JSON.stringify({ ...oauth, grant }), { token: data.access_token, expiresAt })
  return data.access_token
}
