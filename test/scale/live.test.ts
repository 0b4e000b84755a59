import { expect, test } from 'vitest'
import { emptyPostgresDatabase, HAS_POSTGRES } from '../support/databases.ts'
import { watchNews } from '../support/live.ts'
import { machine, PAGE, SECRET, startServer } from './processes.ts'

test.skipIf(!HAS_POSTGRES)(
  'a reader hears news from another process, and catches up on any',
  { timeout: 120_000 },
  async () => {
    const env = { DATABASE_URL: await emptyPostgresDatabase(), MOOTHALL_SECRET: SECRET }
    const [writing, reading] = await Promise.all([1, 2].map(() => startServer({ cwd: machine(), env })))
    const reader = await watchNews(reading, { url: PAGE, since: 0 })
    await reader.next()
    const { comment } = await (await writing.post('Hello')).json()
    const news = await reader.next()
    expect(news).toMatchObject({ comments: [[comment.id, 1]], heading: '1 comment' })
    expect(await (await watchNews(writing, { url: PAGE, since: 0 })).next()).toEqual(news)
  },
)
