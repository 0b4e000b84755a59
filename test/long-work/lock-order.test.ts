import { sql } from 'kysely'
import pg from 'pg'
import { expect, onTestFinished, test, vi } from 'vitest'
import { moothallOf } from '../../src/host/moothall.ts'
import { startForum, targetOf } from '../features/forum/setup.ts'
import { HAS_POSTGRES } from '../support/databases.ts'

/** Work that changes both of two discussions. */
const WORK = {
  'changing a name': ({ bo }) => bo.send('PATCH', '/account', { name: 'Bob' }),
  'making a moderator': ({ app, bo }) => app.host.setMember('orchard', bo.person.id, 'moderator'),
  'erasing an account': ({ bo }) => bo.send('DELETE', '/account?comments=erase'),
  'moderating in bulk': ({ admin, ids }) => admin.send('POST', '/admin/comments', { action: 'spam', ids }),
  'erasing in bulk': ({ admin, ids }) => admin.send('POST', '/admin/comments', { action: 'erase', ids }),
  merging: ({ app, first, second }) => moothallOf(app.context).threads.merge(targetOf(second), targetOf(first)),
  'nesting a group': ({ app }) => app.host.changeGroup('orchard', { nested: true }),
  'erasing a group': ({ app }) => app.host.deleteGroup('orchard'),
}

test.skipIf(!HAS_POSTGRES).each(Object.keys(WORK))(
  '%s holds no later thread while it waits for an earlier one',
  async (name) => {
    const app = await startForum('postgres')
    const [admin, bo] = [await app.person('Ada', { role: 'admin' }), await app.person('Bo')]
    const [first, second] = [await admin.start('First'), await admin.start('Second')]
    // The rows of the first are now the later ones on disk, which is where an unordered statement starts from.
    const ids = [(await bo.reply(second)).id, (await bo.reply(first)).id]
    const { sql: db } = app.context.db
    await sql`analyze`.execute(db)

    const other = new pg.Client(app.settings.database)
    await other.connect()
    onTestFinished(() => other.end())
    await other.query(`begin; select 1 from mh_threads where id = ${first.threadId} for update`)
    const work = WORK[name]({ app, admin, bo, first, second, ids })
    const waiting = sql`select 1 from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`
    await vi.waitUntil(async () => (await waiting.execute(db)).rows.length > 0, 20_000)

    const later = other.query(`select 1 from mh_threads where id = ${second.threadId} for update nowait`)
    const outcome = await later.then(() => 'free', String)
    await other.query('rollback')
    expect([outcome, (await work)?.status ?? 200]).toEqual(['free', expect.toBeOneOf([200, 204])])
  },
)
