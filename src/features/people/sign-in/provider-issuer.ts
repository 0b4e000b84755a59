import type { ServerMetadata } from 'openid-client'
import { z } from 'zod'
import { PROVIDER_TIMEOUT_SECONDS } from './provider-profiles.ts'

export const DISCOVERY_PATH = '/.well-known/openid-configuration'
/** Entra and B2C name a tenant by its id, or by a placeholder, whatever the address calls it. */
const MICROSOFT = /^https:\/\/(login\.microsoftonline\.(com|us)|[\w-]+\.(b2clogin|ciamlogin)\.com)\//

const discoveryDocument = z.object({ issuer: z.string(), jwks_uri: z.string() })

export const withoutFinalSlash = (address: string): string => address.replace(/\/$/, '')

async function fetchJson(address: string): Promise<unknown> {
  const response = await fetch(address, { signal: AbortSignal.timeout(PROVIDER_TIMEOUT_SECONDS * 1000) })
  if (!response.ok) throw new Error(`${address} answered ${response.status}`)
  return response.json()
}

/** Whether the issuer that a document names has a document of its own, with the same signing keys. */
async function isVouchedFor({ issuer, jwks_uri = '' }: ServerMetadata): Promise<boolean> {
  const own = discoveryDocument.parse(await fetchJson(withoutFinalSlash(issuer) + DISCOVERY_PATH))
  if (own.issuer !== issuer) return false
  const [ownKeys, offeredKeys] = await Promise.all([own.jwks_uri, jwks_uri].map(fetchJson))
  return JSON.stringify(ownKeys) === JSON.stringify(offeredKeys)
}

/**
 * OpenID Connect Discovery, section 4.3: a document must name the issuer that it was fetched for. A setting that is only
 * another address of the same provider is accepted too.
 */
export async function checkIssuer(setting: string, metadata: ServerMetadata): Promise<void> {
  if (withoutFinalSlash(metadata.issuer) === setting || MICROSOFT.test(setting)) return
  if (await isVouchedFor(metadata).catch(() => false)) return
  throw new Error(
    `The provider at ${setting} says that it is ${metadata.issuer}. If so, make that its "issuer" setting.`,
  )
}
