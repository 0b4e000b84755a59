import { expect, test } from 'vitest'
import { logAction } from '../../src/platform/action-log/index.ts'
import { deleteInBatches } from '../../src/platform/db/index.ts'
import { DAY_MS } from '../../src/platform/time.ts'
import { startForum } from '../features/forum/setup.ts'
import { rowCount } from '../support/comments.ts'
import { onEachDatabase } from '../support/databases.ts'
import { travel } from '../support/ground.ts'
import { startMoothall } from '../support/server.ts'

onEachDatabase('pruning', (dialect) => {
  test.each([
    ['keeps notices and the log by default', {}, [3, 1202]],
    [
      'drops old read notices and old entries if asked',
      { forum: { keepReadNoticesDays: 9 }, moderation: { keepLogDays: 9 } },
      [2, 1],
    ],
  ])('%s', async (_name, settings, expected) => {
    const app = await startForum(dialect, settings)
    const { db, jobs } = app.context
    const [ada, bo] = [await app.person('Ada', { role: 'admin' }), await app.person('Bo')]
    const discussion = await bo.start('Quinces')
    const old = await ada.reply(discussion, 'For @bo')
    const unread = await ada.reply(discussion)
    const entries = Array.from({ length: 1199 }, () => ({
      action: 'group.changed',
      subject: '',
      created_at: Date.now(),
    }))
    await db.sql.insertInto('mh_actions').values(entries).execute()
    await app.mails()
    travel(10 * DAY_MS)
    await ada.reply(discussion)
    await app.host.createGroup({ name: 'Shed' })
    await db.sql.updateTable('mh_notices').set({ unread: false }).where('comment_id', '!=', unread.id).execute()

    await jobs.runChores()
    expect([await rowCount(app, 'mh_notices'), await rowCount(app, 'mh_actions')]).toEqual(expected)
    expect((await ada.send('PATCH', `/comments/${old.id}`, { body: 'Still for @bo' })).status).toBe(200)
    expect([await rowCount(app, 'mh_notices'), app.log.error.mock.calls]).toEqual([expected[0], []])
  })

  test('drops the record of an old import once neither the list nor the log leads to it', async () => {
    const { context } = await startMoothall(dialect)
    const { db } = context
    const run = { files: 'old.xml', state: '{"name":"interrupted"}', started_at: 0, updated_at: 0 }
    const runs = [run, run, { ...run, updated_at: Date.now() }, ...Array(10).fill(run)]
    await db.sql.insertInto('mh_imports').values(runs).execute()
    await db.write((tx) =>
      logAction(tx, undefined, { action: 'import.finished', subject: '', path: '/admin/import/1' }),
    )
    await context.jobs.runChores()
    const left = await db.sql.selectFrom('mh_imports').select('id').orderBy('id').execute()
    expect(left.map(({ id }) => id)).toEqual([1, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13])
  })

  test('in batches deletes all that matches, and nothing else', async () => {
    const app = await startMoothall(dialect)
    const rows = Array.from({ length: 2500 }, (_, index) => ({ fingerprint: `${index}`, expires_at: index }))
    await app.context.db.sql.insertInto('mh_submissions').values(rows).execute()
    await deleteInBatches(app.context.db, 'mh_submissions', (row) => row('expires_at', '>=', 7))
    expect(await rowCount(app, 'mh_submissions')).toBe(7)
  })
})
