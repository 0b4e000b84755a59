import { expect, test } from 'vitest'
import { inChromium, startBlog } from '../support/browser.ts'
import { setStatus } from '../support/comments.ts'
import { startMoothall } from '../support/server.ts'

inChromium('the widget under a policy', (openPage) => {
  async function visit(policy, body) {
    const blog = await startBlog()
    const settings = { sites: [blog.site], comments: { confirmEmail: false }, moderation: { policies: [policy] } }
    const app = await startMoothall('sqlite', settings)
    blog.embed(app.url, body)
    const page = await openPage()
    await page.goto(`${blog.origin}/tides`)
    return { app, page }
  }

  test('tells a writer that their held comment was approved, with no reload', async () => {
    const { app, page } = await visit({ holdAll: true })
    await page.getByLabel('Write a comment').fill('My first words')
    await page.getByLabel('Name').fill('Gil')
    await page.getByLabel('Email').fill('gil@example.com')
    await page.getByRole('button', { name: 'Post comment' }).click()
    await page.getByText('Waiting for a moderator').waitFor()

    await setStatus(app, { id: 1 }, 'published')
    await page.getByRole('button', { name: '1 new comment' }).click()
    await page.locator('.mh-fresh').waitFor()
    expect(await page.locator('.mh-heading').innerText()).toBe('1 comment')
    expect(await page.locator('.mh-comment').allInnerTexts()).toEqual([expect.not.stringContaining('Waiting')])
  })
})
