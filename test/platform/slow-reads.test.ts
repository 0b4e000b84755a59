import { sql } from 'kysely'
import { expect, onTestFinished, test, vi } from 'vitest'
import { SLOW_READ_LIMIT_MS } from '../../src/platform/db/slow-reads.ts'
import { onEachDatabase } from '../support/databases.ts'
import { startMoothall } from '../support/server.ts'

const ENDLESS = sql`with recursive endless(n) as (select 1 union all select n from endless) select count(*) from endless`

/** Makes the time of the running reads pass. PostgreSQL's limit cancels a statement just as this does. */
async function passTimeLimit(db) {
  if (db.dialect === 'sqlite') return vi.advanceTimersByTimeAsync(SLOW_READ_LIMIT_MS)
  const running = sql`from pg_stat_activity
    where datname = current_database() and state = 'active' and query like 'with recursive endless%'`
  await vi.waitFor(async () => expect((await sql`select pid ${running}`.execute(db.sql)).rows).toHaveLength(2), 10_000)
  await sql`select pg_cancel_backend(pid) ${running}`.execute(db.sql)
}

onEachDatabase('slow reads', (dialect) => {
  test('give the same rows as other reads, and see what was just committed', async () => {
    const { db } = (await startMoothall(dialect, { tablePrefix: 'talk_' })).context
    const people = (from) => from.selectFrom('mh_people').selectAll().where('banned', '=', true).execute()
    expect(await people(db.slowSql)).toEqual([])
    const person = { id: 'ada', name: 'Åda', banned: true, created_at: 2 ** 41, updated_at: 0 }
    await db.sql.insertInto('mh_people').values(person).execute()
    expect(await people(db.slowSql)).toMatchObject([person])
    expect(await people(db.slowSql)).toEqual(await people(db.sql))
  })

  test('hold up no other query, wait in a bounded line, and are stopped at their time limit', async () => {
    const { db } = (await startMoothall(dialect)).context
    if (dialect === 'sqlite') vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
    else expect((await sql`show statement_timeout`.execute(db.slowSql)).rows).toEqual([{ statement_timeout: '10s' }])
    onTestFinished(() => vi.useRealTimers())
    const outcome = (query) =>
      query.execute(db.slowSql).then(
        ({ rows }) => rows[0].one,
        ({ code }) => code,
      )
    const ONE = sql`select 1 as one`
    const stuck = [outcome(ENDLESS), outcome(ENDLESS)]
    const waiting = Array.from({ length: 200 }, () => outcome(ONE))

    expect(await outcome(ONE)).toBe('server_busy')
    expect((await ONE.execute(db.sql)).rows).toEqual([{ one: 1 }])
    await passTimeLimit(db)
    expect(await Promise.all(stuck)).toEqual(['search_too_slow', 'search_too_slow'])
    expect(new Set(await Promise.all(waiting))).toEqual(new Set([1]))
  })
})
