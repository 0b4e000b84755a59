import { expect, it } from 'vitest'
import { inChromium, startBlog } from '../support/browser.ts'
import { addComment } from '../support/comments.ts'
import { linkIn, startMoothall } from '../support/server.ts'
import { writeAsGuest } from './blog.ts'

const APP = `<nav><a href="#!/soup">Soup: <moothall-count></moothall-count></a> <a href="#!/bread">Bread</a></nav>
  <p id="here"><moothall-count bare></moothall-count></p><moothall-comments limit="2"></moothall-comments>`

/** A router that knows its routes by their exact text, as the simplest ones do. */
function router() {
  function show() {
    const heading = document.querySelector('h1')
    if (location.hostname === 'localhost')
      heading.textContent = { '#!/soup': 'Soup', '#!/bread': 'Bread' }[location.hash] ?? 'Not found'
  }
  addEventListener('hashchange', show)
  addEventListener('DOMContentLoaded', show)
}

inChromium('a single-page app that routes by fragment', (openPage) => {
  async function openApp(hashRoutes) {
    const blog = await startBlog()
    const app = await startMoothall('sqlite', { sites: [{ ...blog.site, hashRoutes }] })
    blog.embed(app.url, APP)
    const page = await openPage()
    await page.addInitScript(router)
    const at = (route) => `${blog.origin}/#!/${route}`
    const soon = (selector) => expect.poll(() => page.locator(selector).allInnerTexts(), { timeout: 20_000 })
    return { app, page, at, soon, add: (route, body) => addComment(app, { target: { url: at(route) }, body }) }
  }

  it('has comments, counts and drafts for each route, and comes back to the route after a confirmation', async () => {
    const { app, page, at, soon, add } = await openApp(true)
    for (const body of ['Salt', 'Pepper']) await add('soup', body)
    await add('bread', 'Crust')
    await page.goto(at('soup'))
    await soon('.mh-main > .mh-body').toEqual(['Salt', 'Pepper'])
    await soon('moothall-count').toEqual(['2 comments', '2'])
    await writeAsGuest(page.locator('.mh-box > .mh-form'), 'Leeks')

    await page.getByRole('link', { name: 'Bread' }).click()
    await soon('.mh-main > .mh-body').toEqual(['Crust'])
    await soon('moothall-count').toEqual(['2 comments', '1'])
    expect(await page.getByLabel('Write a comment').inputValue()).toBe('')
    // Some routers change the address in this way, which fires no hashchange.
    await page.evaluate(() => history.pushState(null, '', '#!/soup'))
    await soon('.mh-main > .mh-body').toEqual(['Salt', 'Pepper'])

    await page.getByRole('button', { name: 'Post comment' }).click()
    await page.getByText('ada@example.com').waitFor()
    await page.goto(linkIn((await app.mails())[0], '/confirm/'))
    await page.locator('main button').click()
    // It lies beyond the first page of comments.
    await soon('.mh-fresh .mh-body').toEqual(['Leeks'])
    await soon('h1').toEqual(['Soup'])

    await page.getByRole('link', { name: 'Bread' }).click()
    await soon('.mh-main > .mh-body').toEqual(['Crust'])
    await page.locator('.mh-meta a[href*="/c/"]').click()
    await soon('.mh-fresh .mh-body').toEqual(['Crust'])
    await soon('h1').toEqual(['Bread'])
    expect(page.problems).toEqual([])
  })

  it('is left alone when the route changes on a site without the setting', async () => {
    const { page, at, soon, add } = await openApp(false)
    await add('soup', 'Salt')
    await page.goto(at('bread'))
    await soon('.mh-main > .mh-body').toEqual(['Salt'])
    const box = await page.locator('.mh-box').elementHandle()
    await page.getByRole('link', { name: 'Soup' }).click()
    await soon('h1').toEqual(['Soup'])
    expect(await box.evaluate((element) => element.isConnected)).toBe(true)
  })
})
