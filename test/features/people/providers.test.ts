import { describe, expect, it, vi } from 'vitest'
import { countPeople } from '../../../src/features/people/index.ts'
import { onEachDatabase } from '../../support/databases.ts'
import { travel } from '../../support/ground.ts'
import { addPerson } from '../../support/people.ts'
import { startMoothall } from '../../support/server.ts'
import { oidcServer } from './oidc-server.ts'
import { mailedLink, newVisitor, signUp } from './visitor.ts'

const ADA = {
  sub: 'u1',
  name: 'Ada L',
  email: 'Ada@example.com',
  email_verified: true,
  picture: 'https://acme.example/a.png',
}

async function start(dialect, accounts = {}, { up = true, settings } = {}) {
  const provider = await oidcServer()
  Object.assign(provider.settings, settings?.(provider.settings))
  const app = await startMoothall(dialect, { path: '/talk', accounts: { oidc: [provider.settings], ...accounts } })
  if (up) await provider.start(app.url)

  /** Follows the redirects from the provider's button, or only as far as `stopAt`. */
  async function signInAs(user, stopAt = '\0') {
    provider.user = user
    const visitor = newVisitor(app)
    let page = { location: '/sign-in/with/acme?next=/talk/account/keys' }
    while (page.location && !page.location.includes(stopAt)) page = await visitor.request(page.location)
    return { visitor, page, account: await visitor.account() }
  }
  return { app, provider, signInAs }
}

onEachDatabase('an OpenID Connect provider', (dialect) => {
  it('makes an account with its name and picture, finds it again, and keeps none of its tokens', async () => {
    const { app, signInAs } = await start(dialect)
    expect((await app.request('/sign-in')).text).toContain('Continue with Acme')
    const { account, page } = await signInAs(ADA)
    expect(account).toMatchObject({ name: 'Ada L', handle: 'ada-l', email: 'ada@example.com', emailVerified: true })
    expect(account.picture).toBe(ADA.picture)
    expect(page.text).toContain('You have no keys')
    expect((await signInAs({ ...ADA, email: 'new@example.com' })).account).toEqual(account)
    const rows = await app.context.db.sql.selectFrom('mh_accounts').selectAll().execute()
    expect(rows).toMatchObject([{ provider_id: 'acme', account_id: 'u1', access_token: null, id_token: null }])
  })

  it('joins an account by its address only if the provider has verified that', async () => {
    const { app, signInAs } = await start(dialect)
    const ada = await addPerson(app, { email: 'ada@example.com', role: 'admin' })
    const unverified = await signInAs({ ...ADA, sub: 'u2', email_verified: false })
    expect(unverified.account).toBeUndefined()
    expect(unverified.page.text).toContain('has not confirmed that the address is yours')
    expect((await signInAs(ADA)).account).toMatchObject({ id: ada.id, name: ada.name })
  })

  it("keeps an unverified address apart from its owner's account, until a mailed link proves one", async () => {
    const { app, signInAs } = await start(dialect)
    const user = { ...ADA, email_verified: false, name: undefined, picture: 'javascript:void 0' }
    const { account, visitor } = await signInAs(user)
    expect(account).toMatchObject({ name: 'ada', email: 'ada@example.com', emailVerified: false, picture: null })
    expect((await (await signUp(app)).account()).id).not.toBe(account.id)
    await visitor.post('/account/email', { email: 'other@example.com' })
    await visitor.post(await mailedLink(app, '/account/email/'))
    expect((await signInAs(user)).account).toMatchObject({
      id: account.id,
      email: 'other@example.com',
      emailVerified: true,
    })
  })
})

describe('a provider', () => {
  it.each([
    ['the person declines', {}, null, 'was cancelled'],
    ['sign-up is closed', { signUp: false }, ADA, 'not taking new ones'],
    ['it gives no address', {}, { sub: 'u1', name: 'Ada' }, 'did not give an email address'],
  ])('leads back to the form with a reason when %s', async (_case, accounts, user, reason) => {
    const { app, signInAs } = await start('sqlite', accounts)
    expect((await signInAs(user)).page.text).toContain(reason)
    expect(await countPeople(app.context.db.sql)).toBe(0)
  })

  it('signs in only the browser that set out', async () => {
    const { app, signInAs } = await start('sqlite')
    const { page, visitor } = await signInAs(ADA, '/sign-in/callback/')
    const other = newVisitor(app)
    expect((await other.request(page.location)).location).toContain('/sign-in?error=')
    expect(await other.account()).toBeUndefined()
    await visitor.request(page.location)
    expect(await visitor.account()).toMatchObject({ name: 'Ada L' })
  })

  it.each([
    ['state', undefined, 'state_not_found'],
    ['state', 'another', 'state_mismatch'],
    ['code', undefined, 'no_code'],
    ['code', 'another', 'invalid_code'],
    ['iss', 'https://another.example', 'issuer_mismatch'],
  ])('is refused when the %s in its answer is %s', async (name, value, code) => {
    const { app, signInAs } = await start('sqlite')
    const { page, visitor } = await signInAs(ADA, '/sign-in/callback/')
    const callback = new URL(page.location)
    value ? callback.searchParams.set(name, value) : callback.searchParams.delete(name)
    const form = new URL((await visitor.request(callback.href)).location)
    expect(Object.fromEntries(form.searchParams)).toEqual({ next: `${app.url}/account/keys`, error: code })
    expect(await visitor.account()).toBeUndefined()
  })

  it('must answer within ten minutes, and only once', async () => {
    const { signInAs } = await start('sqlite')
    const [prompt, late] = [await signInAs(ADA, '/sign-in/callback/'), await signInAs(ADA, '/sign-in/callback/')]
    const answer = async ({ visitor, page }) => (await visitor.request(page.location)).location
    expect(await answer(prompt)).not.toContain('error=')
    expect(await answer(prompt)).toContain('error=state_mismatch')
    travel(602_000)
    expect(await answer(late)).toContain('error=state_mismatch')
  })

  it('still signs in linked accounts and verified owners while sign-up is closed', async () => {
    const { app, signInAs } = await start('sqlite', { signUp: false })
    const [ada, bo] = [
      await addPerson(app, { email: 'ada@example.com' }),
      await addPerson(app, { email: 'bo@example.com' }),
    ]
    const row = { id: 'a', person_id: bo.id, provider_id: 'acme', account_id: 'u2', created_at: 1, updated_at: 1 }
    await app.context.db.sql.insertInto('mh_accounts').values(row).execute()
    expect((await signInAs(ADA)).account.id).toBe(ada.id)
    expect((await signInAs({ ...ADA, sub: 'u2', email_verified: false })).account.id).toBe(bo.id)
  })

  it.each([
    ['a slash after the issuer', ({ issuer }) => ({ issuer: `${issuer}/` })],
    ['another name for the host', ({ issuer }) => ({ issuer: issuer.replace('localhost', '127.0.0.1') })],
    ['an issuer that redirects', ({ issuer }) => ({ issuer: `${issuer}/moved` })],
    ['scopes that leave out openid', () => ({ scopes: ['email', 'profile'] })],
    ['the secret in the form', () => ({ authentication: 'post' })],
    ['no secret', () => ({ clientSecret: undefined })],
  ])('can be set up with %s', async (_case, settings) => {
    const { signInAs } = await start('sqlite', {}, { settings })
    expect((await signInAs(ADA)).account).toMatchObject({ name: 'Ada L' })
  })

  it('whose answer to one discovery request stalls signs in the next person meanwhile', async () => {
    const { provider, signInAs } = await start('sqlite')
    const stalled = []
    provider.intercept = (_request, response) => stalled.length === 0 && stalled.push(response)
    const first = signInAs(ADA)
    await vi.waitFor(() => expect(stalled).toHaveLength(1), 10_000)
    expect((await signInAs(ADA)).account).toMatchObject({ name: 'Ada L' })
    expect(stalled[0].destroyed).toBe(false)
    stalled[0].destroy()
    expect((await first).page.text).toContain('cannot be reached')
  })

  it.each([
    ['does not exist', '/nowhere'],
    ['has other keys', ''],
  ])('is refused when it names another issuer, which %s', async (_case, path) => {
    const { app, provider, signInAs } = await start(
      'sqlite',
      {},
      { settings: ({ issuer }) => ({ issuer: `${issuer}/fake` }) },
    )
    const fake = provider.settings.issuer
    const issuer = fake.replace('/fake', path)
    const document = { issuer, authorization_endpoint: `${fake}/auth`, jwks_uri: `${fake}/keys` }
    provider.intercept = ({ url }, response) =>
      url.startsWith('/fake/') &&
      response
        .setHeader('content-type', 'application/json')
        .end(JSON.stringify(url.endsWith('keys') ? { keys: [] } : document))
    expect((await signInAs(ADA, '/sign-in?')).page.location).toContain('error=unreachable')
    expect(app.log.warn.mock.lastCall[1]).toContain(`${fake} says that it is ${issuer}.`)
  })

  it.each([
    [{ xms_edov: true }, true],
    [{ xms_edov: '1' }, true],
    [{ xms_edov: false }, false],
    [{ xms_edov: '0' }, false],
    [{ xms_edov: true, email_verified: false }, false],
    [{ xms_edov: true, email: undefined }, false],
  ])('whose ID token has %j, as from Entra, joins the account with its address: %s', async (claims, joins) => {
    const { app, provider, signInAs } = await start('sqlite')
    const ada = await addPerson(app, { email: 'ada@example.com' })
    provider.idToken = { email: ADA.email, ...claims }
    expect((await signInAs({ sub: 'u1', email: ADA.email })).account?.id).toBe(joins ? ada.id : undefined)
  })

  it('that is down holds up no other way in, and works once it is back', async () => {
    const { app, provider, signInAs } = await start('sqlite', {}, { up: false })
    expect((await signInAs(ADA)).page.text).toContain('cannot be reached')
    const { id } = await (await signUp(app)).account()
    await provider.start(app.url)
    expect((await signInAs(ADA)).account).toMatchObject({ id })
  })

  it.each([
    ['holds everything', ADA, { sub: 'u1' }, { name: 'Ada L', emailVerified: true, picture: ADA.picture }],
    ['has the address alone, as from Okta', { email: ADA.email, name: 'Ada L' }, ADA, { emailVerified: true }],
    ['calls the address unverified', { email: ADA.email, email_verified: false }, ADA, { emailVerified: false }],
    ['has another address', { email: 'eve@example.com' }, ADA, { email: 'ada@example.com', emailVerified: true }],
    ['says "true" in words', { ...ADA, email_verified: 'true' }, { sub: 'u1' }, { emailVerified: true }],
    ['has no name', {}, { ...ADA, name: undefined, preferred_username: 'countess' }, { name: 'countess' }],
    [
      'is from Microsoft',
      { email: ADA.email, name: 'Ada L' },
      { sub: 'u1', email: ADA.email, picture: 'https://graph.microsoft.com/v1.0/me/photo/$value' },
      { emailVerified: false, picture: null },
    ],
  ])('is understood when its ID token %s', async (_case, idToken, user, expected) => {
    const { provider, signInAs } = await start('sqlite')
    provider.idToken = idToken
    expect((await signInAs(user)).account).toMatchObject(expected)
  })
})
