import { expect, test } from 'vitest'
import { onEachDatabase } from '../../support/databases.ts'
import { startMoothall } from '../../support/server.ts'
import { oidcServer } from './oidc-server.ts'
import { newVisitor, PASSWORD, signUp } from './visitor.ts'

const [LINK, UNLINK] = ['/account/providers/acme/link', '/account/providers/acme/unlink']

async function start(dialect, accounts) {
  const provider = await oidcServer()
  const app = await startMoothall(dialect, { accounts: { oidc: [provider.settings], ...accounts } })
  await provider.start(app.url)

  async function follow(visitor, location, stopAt = '\0') {
    let page = { location }
    while (page.location && !page.location.includes(stopAt)) page = await visitor.request(page.location)
    return page
  }
  async function link(visitor, user, stopAt) {
    provider.user = user
    const { text } = await visitor.post(LINK, { current: PASSWORD })
    return follow(visitor, /content="0; url=([^"]+)"/.exec(text)[1].replaceAll('&amp;', '&'), stopAt)
  }
  async function signInAs(user) {
    provider.user = user
    const visitor = newVisitor(app)
    await follow(visitor, '/sign-in/with/acme')
    return visitor
  }
  const links = () => app.context.db.sql.selectFrom('mh_accounts').selectAll().where('password', 'is', null).execute()
  return { app, follow, link, signInAs, links }
}

onEachDatabase('a person who is signed in', (dialect) => {
  test('links a provider that gives no address, signs in with it, and unlinks it', async () => {
    const { app, link, signInAs } = await start(dialect)
    const ada = await signUp(app)
    expect((await ada.request('/account/security')).text).toContain('Link Acme')
    expect((await link(ada, { sub: 'u1' })).text).toMatch(/The service is linked.*Unlink Acme/s)
    expect(await (await signInAs({ sub: 'u1' })).account()).toEqual(await ada.account())
    for (const _twice of [1, 2]) expect((await ada.post(UNLINK)).location).toContain('done=unlinked')
    expect(await (await signInAs({ sub: 'u1' })).account()).toBeUndefined()
  })

  test('keeps one way in, even if two are unlinked at once', async () => {
    const github = { clientId: 'abc', clientSecret: 'def' }
    const { app, signInAs, links } = await start(dialect, { github })
    const bo = await signInAs({ sub: 'u2', email: 'bo@example.com' })
    expect(await bo.post(UNLINK)).toMatchObject({ status: 409, text: expect.stringContaining('only way to sign in') })
    const [row] = await links()
    const second = { ...row, id: 'second', provider_id: 'github' }
    await app.context.db.sql.insertInto('mh_accounts').values(second).execute()
    const answers = await Promise.all([bo.post(UNLINK), bo.post(UNLINK.replace('acme', 'github'))])
    expect([answers.map(({ status }) => status).sort(), (await links()).length]).toEqual([[303, 409], 1])
  })
})

test('a confirmed address is no way in where passwords and links are turned off', async () => {
  const { signInAs } = await start('sqlite', { password: false, link: false })
  const bo = await signInAs({ sub: 'u2', email: 'bo@example.com', email_verified: true })
  expect((await bo.post(UNLINK)).status).toBe(409)
})

test("another account's identity is refused, and so are a wrong password and a form from another site", async () => {
  const { app, link, signInAs, links } = await start('sqlite')
  const user = { sub: 'u2', email: 'bo@example.com' }
  const [bo, ada] = [await signInAs(user), await signUp(app)]
  expect((await link(ada, user)).text).toContain('linked to another account')
  expect(await links()).toMatchObject([{ person_id: (await bo.account()).id }])
  expect((await ada.account()).name).toBe('Ada')

  expect((await ada.post(LINK, { current: 'a guess' })).text).toContain('do not match')
  const forged = await ada.request(LINK, { form: { current: PASSWORD }, headers: { origin: 'https://other.example' } })
  expect(forged.status).toBe(403)
  expect((await ada.post('/account/providers/credential/unlink')).status).toBe(404)
})

test.each([
  ['someone else has signed in', 'bo@example.com'],
  ['the same person has signed in anew', 'ada@example.com'],
  ['nobody is signed in', undefined],
])('linking cannot be finished once %s', async (_case, email) => {
  const { app, follow, link, links } = await start('sqlite')
  const [browser] = [await signUp(app), await signUp(app, { email: 'bo@example.com' })]
  const { location } = await link(browser, { sub: 'u1', email: 'eve@example.com' }, '/sign-in/callback/')
  await (email ? browser.post('/sign-in', { email, password: PASSWORD }) : browser.post('/sign-out'))
  expect((await follow(browser, location, 'error=')).location).toContain('error=session_changed')
  expect([await links(), (await browser.account())?.email]).toEqual([[], email])
})
