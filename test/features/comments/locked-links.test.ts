import { expect, test } from 'vitest'
import { editThread } from '../../../src/features/comments/index.ts'
import { startForum } from '../forum/setup.ts'

test("a discussion's Reply and Quote links go when it is locked, and come back when it is unlocked", async () => {
  const app = await startForum('sqlite')
  const ada = await app.person('Ada')
  const { threadId } = await ada.reply(await ada.start('Pruning'))
  const links = []
  for (const closed of [false, true, false]) {
    await app.context.db.write((tx) => editThread(app.context, tx, threadId, { closed }))
    const { text } = await ada.get(`/widget/thread?thread=${threadId}`)
    links.push(text.match(/data-forum="(answer|quote)"/g)?.length ?? 0)
  }
  expect(links).toEqual([4, 0, 4])
})
