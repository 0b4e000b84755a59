import { generateKeyPairSync } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import Provider from 'oidc-provider'
import { onTestFinished, vi } from 'vitest'
import { freePort } from '../../support/ports.ts'

const key = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' })
const CLIENT = { clientId: 'moothall', clientSecret: 'a secret: with +/= and % in it' }

/**
 * oidc-provider on loopback. Whoever comes is signed in as `user`; while that is null, they decline.
 * `idToken` is what the ID token says of them besides, which by default is nothing. `intercept(request, response)`
 * may take a request over, by giving true.
 */
export async function oidcServer() {
  const port = await freePort()
  const issuer = `http://localhost:${port}`
  const self = { user: null, idToken: {}, settings: { id: 'acme', name: 'Acme', issuer, ...CLIENT }, start }

  async function interact(provider, request, response) {
    if (!self.user) return provider.interactionFinished(request, response, { error: 'access_denied' })
    const grant = new provider.Grant({ accountId: self.user.sub, clientId: CLIENT.clientId })
    grant.addOIDCScope('openid email profile')
    const result = { login: { accountId: self.user.sub }, consent: { grantId: await grant.save() } }
    return provider.interactionFinished(request, response, result)
  }

  async function start(moothallUrl) {
    const redirect_uris = [`${moothallUrl}/sign-in/callback/acme`]
    const { clientId, clientSecret, authentication = 'basic' } = self.settings
    const token_endpoint_auth_method = clientSecret ? `client_secret_${authentication}` : 'none'
    // It warns that it keeps its state in memory.
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
    const provider = new Provider(issuer, {
      clients: [{ client_id: clientId, client_secret: clientSecret, token_endpoint_auth_method, redirect_uris }],
      claims: { email: ['email', 'email_verified', 'xms_edov'], profile: ['name', 'picture', 'preferred_username'] },
      conformIdTokenClaims: false,
      cookies: { keys: ['cookie key'] },
      jwks: { keys: [key] },
      features: { devInteractions: { enabled: false } },
      pkce: { required: () => true },
      ttl: { Interaction: 600, Session: 600, Grant: 600, AccessToken: 600, IdToken: 600 },
      findAccount: (_context, accountId) => ({
        accountId,
        claims: (use) => (use === 'id_token' ? { sub: accountId, ...self.idToken } : self.user),
      }),
    })
    warn.mockRestore()
    const handle = provider.callback()
    const server = createServer((request, response) => {
      if (self.intercept?.(request, response)) return
      if (request.url.startsWith('/interaction/')) return interact(provider, request, response)
      if (!request.url.startsWith('/moved/')) return handle(request, response)
      response.writeHead(301, { location: request.url.replace('/moved', '') }).end()
    })
    await once(server.listen(port, '127.0.0.1'), 'listening')
    onTestFinished(() => void server.close().closeAllConnections())
  }
  return self
}
