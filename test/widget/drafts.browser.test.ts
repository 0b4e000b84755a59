import { expect, test } from 'vitest'
import { editComment, editThread } from '../../src/features/comments/index.ts'
import { endSession } from '../../src/features/people/index.ts'
import { Review } from '../host/host.ts'
import { accessibilityViolations, inChromium } from '../support/browser.ts'
import { setStatus } from '../support/comments.ts'
import { signInPage } from '../support/people.ts'
import { linkIn } from '../support/server.ts'
import { openBlog, openThreadPage, writeAsGuest } from './blog.ts'

const NOTES = { name: 'notes.txt', mimeType: 'text/plain', buffer: Buffer.from('Low water at noon') }

inChromium('what is typed in the widget', (openPage) => {
  test('survives new comments, a vote, another order and a reload, and is then sent whole', async () => {
    const { page, add, viewer, visit, press, comment, main, soon } = await openThreadPage(openPage)
    await add('Mine', { viewer })
    await add('Theirs')
    await visit()
    await comment('Mine').getByRole('link', { name: 'Edit' }).click()
    await page.getByLabel('Your comment').fill('Mine, improved')
    await comment('Theirs').getByRole('link', { name: 'Reply' }).click()
    await page.getByLabel('Write a reply').fill('Half a reply')
    await main.locator('[type=file]').setInputFiles(NOTES)
    await main.getByLabel('Mail me new comments').check()
    const allIsThere = () =>
      soon(async () => [
        await page.getByLabel('Your comment').inputValue(),
        await page.getByLabel('Write a reply').inputValue(),
        await main.locator('[type=file]').evaluate(({ files }) => files[0]?.name),
        await main.getByLabel('Mail me new comments').isChecked(),
      ]).toEqual(['Mine, improved', 'Half a reply', 'notes.txt', true])

    await add('News')
    await press('1 new comment')
    await comment('News').waitFor()
    await allIsThere()
    await comment('Mine').getByRole('button', { name: 'Like: 0', exact: true }).click()
    await page.getByRole('button', { name: 'Like: 1', pressed: true }).waitFor()
    await allIsThere()
    await page.getByText('Newest').click()
    await page.locator('.mh-box[data-sort=newest]').waitFor()
    await allIsThere()
    await page.reload()
    await allIsThere()

    await press('Save')
    await comment('Mine, improved').getByText('edited').waitFor()
    await press('Post comment')
    await page.locator('.mh-files').getByText('notes.txt').waitFor()
    await press('Cancel')
    await page.reload()
    expect(await page.locator('.mh-form').count()).toBe(1)
    expect(await page.evaluate('Object.keys(localStorage)')).toEqual([])
    expect(page.problems).toEqual([])
  })

  test('stays in its own tab, and a new tab gets the latest that is unsent', async () => {
    const { page, address, add } = await openBlog(openPage)
    await add('One')
    await add('Two')
    const openTab = async () => {
      const tab = await page.context().newPage()
      await tab.goto(address)
      await tab.locator('.mh-box').waitFor()
      return tab
    }
    const textIn = (tab) => tab.getByLabel('Write a comment').inputValue()
    const redraw = async (tab) => {
      await tab.getByText('Newest').click()
      await tab.locator('.mh-box[data-sort=newest]').waitFor()
      const sorted = await textIn(tab)
      await tab.reload()
      return [sorted, await textIn(tab)]
    }
    const post = async (tab) => {
      const text = await textIn(tab)
      await tab.getByRole('button', { name: 'Post comment' }).click()
      await tab.locator('.mh-comment').getByText(text).waitFor()
    }
    const [a, b] = [await openTab(), await openTab()]
    await writeAsGuest(a, 'From A')
    expect(await redraw(b)).toEqual(['', ''])
    await writeAsGuest(b, 'From B', 'bo@example.com')
    expect(await redraw(a)).toEqual(['From A', 'From A'])
    expect(await a.getByLabel('Email').inputValue()).toBe('ada@example.com')
    expect(await textIn(await openTab())).toBe('From B')

    await post(b)
    expect(await textIn(b)).toBe('')
    expect(await redraw(a)).toEqual(['From A', 'From A'])
    await a.close()
    const c = await openTab()
    expect(await textIn(c)).toBe('From A')
    await post(c)
    expect(await textIn(await openTab())).toBe('')
  })

  test('as an edit, does not replace a newer text until its writer has been told', async () => {
    const { app, page, add, viewer, visit, press, comment } = await openThreadPage(openPage)
    const { id } = await add('Mine', { viewer })
    await visit()
    await page.getByRole('link', { name: 'Edit' }).click()
    await page.getByLabel('Your comment').fill('From this tab')
    await editComment(app.context, viewer, id, { body: 'From another tab' })
    await page.reload()
    await press('Save')
    await page.getByRole('alert').getByText('From another tab').waitFor()
    await press('Save')
    await page.getByLabel('Your comment').waitFor({ state: 'detached' })
    expect(await comment('From this tab').count()).toBe(1)
  })

  test('survives the end of a session, which is announced, and signing in again', async () => {
    const { app, page, token, person, visit, press, main, soon } = await openThreadPage(openPage)
    await visit()
    await page.getByLabel('Write a comment').fill('Still mine')
    await main.locator('[type=file]').setInputFiles(NOTES)
    await endSession(app.context.db.sql, token)
    await press('Post comment')
    await page.getByLabel('Name').waitFor()
    await page.getByRole('alert').getByText('no longer signed in').waitFor()
    expect(await page.getByText('Signed in as').count()).toBe(0)
    await page.getByLabel('Write a comment').pressSequentially('!')
    await signInPage(page, app, { person })
    await page.reload()
    await soon(() => main.locator('[type=file]').evaluate(({ files }) => files[0]?.name)).toBe('notes.txt')
    expect(await page.getByLabel('Write a comment').inputValue()).toContain('Still mine')
  })

  test('is kept by its thread, and stays in reach when its parent is deleted or the thread is closed', async () => {
    const { app, page, add, visit, press, comment, soon } = await openBlog(openPage)
    const parent = await add('Parent')
    await visit('?utm_source=letter')
    await page.getByLabel('Write a comment').fill('A new thought')
    await page.getByRole('link', { name: 'Reply' }).click()
    await writeAsGuest(page.locator('.mh-comment .mh-form'), 'An answer')
    await setStatus(app, parent, 'removed')
    await visit()
    expect(await page.getByLabel('Write a comment').inputValue()).toBe('A new thought')
    expect(await page.getByLabel('Write a reply').inputValue()).toBe('An answer')
    await press('Post reply')
    await page.getByRole('alert').getByText('post it as a new comment').waitFor()
    await press('Post reply')
    expect(await comment('An answer').getAttribute('data-depth')).toBe('0')

    await app.context.db.write((tx) => editThread(app.context, tx, parent.threadId, { closed: true }))
    await visit()
    await soon(() => page.locator('.mh-kept textarea').inputValue()).toBe('A new thought')
    expect(await accessibilityViolations(page)).toEqual([])
    await press('Discard')
    expect(await page.evaluate('Object.keys(localStorage).filter((name) => /drafts/.test(name))')).toEqual([])
  })

  test("in a custom type's fields survives a refusal and a reload", async () => {
    const settings = { commentTypes: [Review], comments: { confirmEmail: false, commentType: 'review' } }
    const { page, visit, press, comment } = await openBlog(openPage, {}, settings)
    await visit()
    await writeAsGuest(page, 'Worth it', 'ada')
    await page.getByLabel('Title').fill('Good boots')
    await page.getByLabel('Rating').fill('4')
    await press('Post comment')
    await page.getByRole('alert').waitFor()
    await page.reload()
    await page.getByLabel('Email').fill('ada@example.com')
    await press('Post comment')
    await comment('Worth it').waitFor()
    expect(await comment('Worth it').locator('dd').allInnerTexts()).toEqual(['Good boots', '4'])
  })

  test('is taken over from an earlier release, which kept it by the address', async () => {
    const { page, address, visit } = await openBlog(openPage)
    await visit()
    await page.evaluate((name) => localStorage.setItem(name, '{"":{"body":"Old"}}'), `moothall:drafts:${address}`)
    await visit()
    expect(await page.getByLabel('Write a comment').inputValue()).toBe('Old')
  })

  test.each([true, false])('can be sent again to a corrected address (JavaScript: %s)', async (javaScriptEnabled) => {
    const { app, page, address, visit, press, comment } = await openBlog(
      openPage,
      { javaScriptEnabled, viewport: { width: 360, height: 740 } },
      { comments: {} },
    )
    await (javaScriptEnabled ? visit() : page.goto(`${app.url}/thread?url=${address}`))
    await writeAsGuest(page, 'Long in the writing', 'ada@exmaple.com')
    await page.getByLabel('Mail me new comments').check()
    await press('Post comment')
    await page.getByText('a link to ada@exmaple.com').waitFor()
    await page.reload()
    await page.getByText('Change the address and send again').click()
    expect(await page.getByLabel('Mail me new comments').isChecked()).toBe(true)
    await page.getByLabel('Email').fill('ada@example.com')
    await press('Post comment')
    await page.getByText('a link to ada@example.com').waitFor()

    const mails = await app.mails()
    expect(mails.map(({ to }) => to)).toEqual(['ada@exmaple.com', 'ada@example.com'])
    await page.goto(linkIn(mails[1], '/confirm/'))
    await press('Publish my comment')
    await comment('Long in the writing').getByText('Edit').waitFor()
    if (javaScriptEnabled) await page.waitForFunction(() => !JSON.stringify(localStorage).includes('Long in'))
    expect(await page.getByText('Change the address').count()).toBe(0)
  })
})
