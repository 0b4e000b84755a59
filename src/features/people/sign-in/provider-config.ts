import type { ClientAuth, Configuration } from 'openid-client'
import { checkIssuer, DISCOVERY_PATH, withoutFinalSlash } from './provider-issuer.ts'
import { PROVIDER_TIMEOUT_SECONDS } from './provider-profiles.ts'

const GITHUB = {
  issuer: 'https://github.com/login/oauth',
  authorization_endpoint: 'https://github.com/login/oauth/authorize',
  token_endpoint: 'https://github.com/login/oauth/access_token',
}
const GOOGLE_ISSUER = 'https://accounts.google.com'

/** GitHub's and Google's have only the first two. */
export interface ProviderSettings {
  clientId: string
  clientSecret?: string
  issuer?: string
  authentication?: 'basic' | 'post'
  scopes?: string[]
}

const configs = new WeakMap<ProviderSettings, Configuration>()

/** RFC 6749, section 2.3.1. openid-client's version also escapes - _ and ., which some providers fail to decode. */
function basicAuthentication(clientId: string, clientSecret: string): ClientAuth {
  const encode = (value: string): string => new URLSearchParams({ '': value }).toString().slice(1)
  const credentials = btoa(`${encode(clientId)}:${encode(clientSecret)}`)
  return (_server, _client, _body, headers) => headers.set('authorization', `Basic ${credentials}`)
}

async function makeConfig(id: string, settings: ProviderSettings): Promise<Configuration> {
  const openid = await import('openid-client')
  const { clientId, clientSecret, authentication } = settings
  if (id === 'github') return new openid.Configuration(GITHUB, clientId, clientSecret)
  const issuer = withoutFinalSlash(settings.issuer ?? GOOGLE_ISSUER)
  // Given the document's own address, openid-client leaves the issuer for us to check.
  // It fills in the `{tenantid}` in Microsoft Entra's issuer only if it is given the issuer.
  const address = issuer.startsWith('https://login.microsoftonline.com/') ? issuer : issuer + DISCOVERY_PATH
  const basic = clientSecret && authentication === 'basic' ? basicAuthentication(clientId, clientSecret) : undefined
  const config = await openid.discovery(new URL(address), clientId, clientSecret, basic, {
    timeout: PROVIDER_TIMEOUT_SECONDS,
    // The operator may choose a provider on plain http, so the signatures of ID tokens are checked too.
    execute: [openid.allowInsecureRequests, openid.enableNonRepudiationChecks],
    [openid.customFetch]: (url, options) =>
      fetch(url, { ...(options as RequestInit), redirect: url.endsWith(DISCOVERY_PATH) ? 'follow' : 'manual' }),
  })
  await checkIssuer(issuer, config.serverMetadata())
  return config
}

/** Only a success is shared, so a request that fails or stalls holds up nobody else. */
export async function providerConfig(id: string, settings: ProviderSettings): Promise<Configuration> {
  const config = configs.get(settings) ?? (await makeConfig(id, settings))
  configs.set(settings, config)
  return config
}
