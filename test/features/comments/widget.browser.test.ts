import { expect, test } from 'vitest'
import { accessibilityViolations, inChromium, startBlog } from '../../support/browser.ts'
import { addComment } from '../../support/comments.ts'
import { travel } from '../../support/ground.ts'
import { startMoothall } from '../../support/server.ts'

inChromium('the widget', (openPage) => {
  async function blogWith(body, pageOptions) {
    const blog = await startBlog()
    const app = await startMoothall('sqlite', { sites: [blog.site], comments: { confirmEmail: false } })
    blog.embed(app.url, body)
    const page = await openPage(pageOptions)
    return {
      app,
      page,
      visit: (path = '/tides') => page.goto(blog.origin + path),
      add: (body, { path = '/tides', ...more } = {}) =>
        addComment(app, { target: { url: blog.origin + path }, body, ...more }),
      shown: () =>
        expect.poll(() => page.locator('.mh-comment > .mh-main > .mh-body').allInnerTexts(), { timeout: 20_000 }),
    }
  }

  test('offers new comments without disturbing a writer, and highlights them in their places', async () => {
    const { page, visit, add, shown } = await blogWith()
    const first = await add('First')
    await add('Second')
    await visit()
    await page.getByRole('link', { name: 'Reply' }).first().click()
    await page.keyboard.type('Half a thou')
    const form = page.getByLabel('Write a reply')
    const before = await form.boundingBox()
    await add('Third')
    await add('Answer', { parentId: first.id })
    const news = page.getByRole('button', { name: '2 new comments' })
    await news.waitFor()
    await page.keyboard.type('ght')
    expect(await form.boundingBox()).toEqual(before)
    await news.click()
    await shown().toEqual(['First', 'Answer', 'Second', 'Third'])
    expect(await page.locator('.mh-fresh').count()).toBe(2)
    expect([await form.inputValue(), await page.locator('.mh-heading').innerText()]).toEqual([
      'Half a thought',
      '4 comments',
    ])
    expect(await accessibilityViolations(page)).toEqual([])
  })

  test('polls where events cannot get through', async () => {
    const { page, visit, add } = await blogWith()
    await page.route('**/widget/events*', (route) => route.abort())
    await page.clock.install()
    await visit()
    await page.getByText('Nobody has written yet').waitFor()
    await add('First')
    await page.clock.fastForward(21_000)
    await page.getByRole('button', { name: '1 new comment' }).click()
    await page.locator('.mh-fresh').waitFor()
    expect(await page.locator('.mh-empty').count()).toBe(0)
  })

  test('keeps drafts over a reload and a refusal, renews an expired token, and forgets what was posted', async () => {
    const { page, visit, add, shown } = await blogWith()
    await add('First')
    await visit()
    await page.getByLabel('Write a comment').fill('My draft')
    await page.getByLabel('Name').fill('Ada')
    await page.getByLabel('Email').fill('ada')
    await page.getByRole('link', { name: 'Reply' }).click()
    await page.getByLabel('Write a reply').fill('My reply')
    await page.reload()
    expect(await page.getByLabel('Write a reply').inputValue()).toBe('My reply')

    await page.getByRole('button', { name: 'Post comment' }).click()
    await page.getByRole('alert').getByText('email address').waitFor()
    await page.keyboard.press('End')
    await page.keyboard.type('@example.com')
    travel(13 * 3_600_000)
    await page.getByRole('button', { name: 'Post comment' }).dblclick()
    await shown().toEqual(['First', 'My draft'])
    await page.reload()
    expect(await page.getByLabel('Write a comment').inputValue()).toBe('')
    expect(page.problems).toEqual([])
  })

  test('loads more, changes order, and lands on a comment far down', async () => {
    const { page, visit, add, shown } = await blogWith('<moothall-comments limit="2"></moothall-comments>')
    const written = []
    for (const body of 'ABCDE') written.push(await add(body))
    await visit()
    await page.getByText('Load more').click()
    await shown().toEqual([...'ABCD'])
    await page.getByText('Newest').click()
    await shown().toEqual([...'ED'])
    await visit(`/tides/#comment-${written[3].id}`)
    await shown().toEqual([...'DE'])
    expect(await page.locator('.mh-fresh').getAttribute('id')).toBe(`comment-${written[3].id}`)
    await page.getByText('Read from the start').click()
    await shown().toEqual([...'AB'])
  })

  test('can be several on a page, follows a changed url, and fills in counts with one request', async () => {
    const counts = '<a href="/a"><moothall-count></moothall-count></a><moothall-count url="/b" bare></moothall-count>'
    const widgets = ['a', 'b', 'c'].map((path) => `<moothall-comments url="/${path}"></moothall-comments>`)
    const { page, visit, add, shown } = await blogWith(counts + widgets.join(''))
    for (const [path, body] of [
      ['/a', 'A'],
      ['/b', 'B1'],
      ['/b', 'B2'],
      ['/d', 'D'],
    ])
      await add(body, { path })
    const requests = []
    page.on('request', (request) => requests.push(request.url()))
    await visit()
    await shown().toEqual(['A', 'B1', 'B2'])
    await expect
      .poll(() => page.locator('moothall-count').allInnerTexts(), { timeout: 20_000 })
      .toEqual(['1 comment', '2'])
    expect(requests.filter((url) => url.includes('/counts'))).toHaveLength(1)
    await page
      .locator('moothall-comments')
      .first()
      .evaluate((element) => element.setAttribute('url', '/d'))
    await shown().toEqual(['D', 'B1', 'B2'])
  })

  test("shows times in the reader's zone", async () => {
    const { app, page, visit, add } = await blogWith(undefined, { timezoneId: 'Pacific/Auckland' })
    await add('Old')
    await app.context.db.sql
      .updateTable('mh_comments')
      .set({ created_at: Date.parse('2020-03-01T20:00:00Z') })
      .execute()
    await visit()
    expect(await page.locator('time').innerText()).toBe('Mar 2, 2020')
  })

  test("tells a site's owner which setting is missing", async () => {
    const [blog, app, page] = [await startBlog(), await startMoothall(), await openPage()]
    blog.embed(app.url)
    await page.goto(blog.origin)
    expect(await page.getByRole('alert').innerText()).toContain(`${blog.origin} is not an origin of any site`)
  })
})
