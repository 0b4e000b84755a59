import { expect, it } from 'vitest'
import { startForum } from '../features/forum/setup.ts'
import { inChromium } from '../support/browser.ts'
import { setStatus } from '../support/comments.ts'
import { watchNews } from '../support/live.ts'
import { signIn, signInPage } from '../support/people.ts'
import { openBlog, openThreadPage } from './blog.ts'

const buttonOf = (page) =>
  expect.poll(() => page.locator('[data-mh=news]:visible').allInnerTexts(), { timeout: 20_000 })
const bodies = (page) => page.locator('.mh-main > .mh-body').allInnerTexts()

inChromium('the button for new comments', (openPage) => {
  it('counts without a request, leaves out what is removed, and stays if fetching fails', async () => {
    const { app, page, visit, add, press, soon } = await openBlog(
      openPage,
      {},
      { html: '<moothall-comments lang="de"></moothall-comments>' },
    )
    await visit()
    await page.locator('.mh-empty').waitFor()
    const asked = []
    page.on('request', (request) => request.resourceType() === 'fetch' && asked.push(new URL(request.url()).pathname))
    const [first] = [await add('First'), await add('Second')]
    await buttonOf(page).toEqual(['2 neue Kommentare'])
    await setStatus(app, first, 'removed')
    await buttonOf(page).toEqual(['1 neuer Kommentar'])
    expect(asked).toEqual([])

    await page.route('**/widget/new?*', (route) => route.abort(), { times: 1 })
    await press('1 neuer Kommentar')
    await page.getByRole('alert').waitFor()
    await press('1 neuer Kommentar')
    await soon(() => bodies(page)).toEqual(['Second'])
    await buttonOf(page).toEqual([])
    expect([asked, await page.getByRole('alert').count(), page.problems]).toEqual([
      ['/widget/new', '/widget/new'],
      0,
      [],
    ])
  })

  it('does not count one’s own comment, and does count the approval of one that was held', async () => {
    const { app, page, visit, add, press, soon, viewer, main } = await openThreadPage(openPage)
    const held = await add('Held', { viewer, options: { hold: 'test' } })
    await visit()
    await main.locator('[name=body]').fill('Mine')
    await press('Post comment')
    await soon(() => bodies(page)).toEqual(['Held', 'Mine'])
    await add('Theirs')
    await buttonOf(page).toEqual(['1 new comment'])
    await setStatus(app, held, 'published')
    await press('2 new comments')
    await soon(() => bodies(page)).toEqual(['Held', 'Mine', 'Theirs'])
    expect(await page.locator('.mh-held').count()).toBe(0)
  })

  it('does not count, for staff, a reported comment that came with “load more”', async () => {
    const { app, page, address, add, soon } = await openBlog(openPage)
    await signInPage(page, app, { role: 'admin' })
    for (const body of ['First', 'Second']) await add(body)
    await page.goto(`${app.url}/thread?url=${address}&limit=1`)
    const { id } = await add('Rude')
    await app.request(`/api/v1/comments/${id}/flags/report`, { method: 'PUT', headers: (await signIn(app)).headers })
    await buttonOf(page).toEqual(['1 new comment'])
    for (const count of [2, 3]) {
      await page.locator('[data-mh=more]').click()
      await soon(async () => (await bodies(page)).length).toBe(count)
    }
    await page.getByText('1 report').waitFor()
    await buttonOf(page).toEqual([])
  })

  it('polls when its address has too many streams, and listens again once there is room', async () => {
    const { app, page, address, visit, add } = await openBlog(openPage, {}, { rateLimits: { streams: { limit: 1 } } })
    const other = await watchNews(app, { url: address, since: 0 })
    await page.clock.install()
    const stream = (status) =>
      page.waitForResponse((answer) => answer.url().includes('/events') && answer.status() === status)
    await Promise.all([stream(429), visit()])
    await add('First')
    await Promise.all([stream(429), page.clock.fastForward(21_000)])
    await buttonOf(page).toEqual(['1 new comment'])

    other.leave()
    await expect.poll(() => app.context.commentPages.audience.size).toBe(0)
    await Promise.all([stream(200), page.clock.fastForward(21_000)])
    await add('Second')
    await buttonOf(page).toEqual(['2 new comments'])
  })

  it('works in a private discussion', async () => {
    const app = await startForum('sqlite')
    const groups = { cellar: 'member' }
    const [ada, bo] = [await app.person('Ada', { groups }), await app.person('Bo', { groups })]
    const discussion = await ada.start('Corks', { group: 'cellar', body: 'First' })
    const page = await openPage()
    await signInPage(page, app, { person: bo.person })
    await page.goto(`${app.url}/discussions/${discussion.id}`)
    await ada.reply(discussion, 'Second')
    await page.getByRole('button', { name: '1 new comment' }).click()
    await expect.poll(() => bodies(page), { timeout: 20_000 }).toEqual(['First', 'Second'])
  })
})
