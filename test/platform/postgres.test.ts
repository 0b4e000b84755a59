import { sql } from 'kysely'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { afterCommit, readNote, statement, writeNote } from '../../src/platform/db/index.ts'
import { HAS_POSTGRES } from '../support/databases.ts'
import { emptyStorage, openTestDatabase, temporaryFolder } from '../support/ground.ts'
import { behindPgBouncer, PGBOUNCER } from '../support/pgbouncer.ts'
import { startPostgres } from '../support/postgres-server.ts'

const addNote = statement((db, { name }) => db.insertInto('mh_notes').values({ name, value: name }))
const noteNamed = statement((db, { name }) => db.selectFrom('mh_notes').selectAll().where('name', '=', name))
const processId = statement((db) => db.selectNoFrom(sql`pg_backend_pid()`.as('id')))
const open = async () => openTestDatabase(await emptyStorage('postgres'))

/** Two transactions that each take a lock, and then the other's. */
function deadlock(db, options, followed = () => {}) {
  let holding = 0
  const write = (first, second) =>
    db.write(async (tx) => {
      await db.lock(tx, first)
      await addNote(tx, { name: first })
      afterCommit(tx, () => followed(first))
      holding++
      await vi.waitUntil(() => holding >= 2, 5000)
      await db.lock(tx, second)
    }, options)
  return Promise.allSettled([write('a', 'b'), write('b', 'a')])
}

describe.skipIf(!HAS_POSTGRES)('PostgreSQL', () => {
  test('the loser of a deadlock is run again, and its follow-up once', async () => {
    const db = await open()
    const followed = vi.fn()
    expect((await deadlock(db, undefined, followed)).map(({ status }) => status)).toEqual(['fulfilled', 'fulfilled'])
    expect(followed.mock.calls.flat().sort()).toEqual(['a', 'b'])
    expect([await readNote(db.sql, 'a'), await readNote(db.sql, 'b')]).toEqual(['a', 'b'])
  })

  test('work that cannot be repeated is not', async () => {
    const results = await deadlock(await open(), { retry: false })
    expect(results.map(({ reason }) => reason?.code).sort()).toEqual(['40P01', undefined])
  })

  test.each([
    ['the commit', () => {}],
    ['the next query', (tx) => writeNote(tx, 'after', 'lost')],
    ['the commit, even if that query was forgiven', (tx) => writeNote(tx, 'after', 'lost').catch(() => {})],
  ])('a write that nobody waited for fails %s, with its own error', async (_, next) => {
    const db = await open()
    await addNote(db.sql, { name: 'taken' })
    const followed = vi.fn()
    const writing = db.write(async (tx) => {
      afterCommit(tx, followed)
      await addNote(tx, { name: 'before' })
      await addNote(tx, { name: 'taken' })
      await next(tx)
    })
    await expect(writing).rejects.toMatchObject({ code: '23505' })
    expect([await readNote(db.sql, 'before'), await readNote(db.sql, 'after')]).toEqual([undefined, undefined])
    expect(followed).not.toHaveBeenCalled()
    await db.write((tx) => addNote(tx, { name: 'later' }))
    expect(await readNote(db.sql, 'later')).toBe('later')
  })

  test('a transaction that swallowed an error is not reported as committed', async () => {
    const db = await open()
    const writing = db.write(async (tx) => {
      await writeNote(tx, 'before', 'lost')
      await sql`select 1 / 0`.execute(tx).catch(() => {})
    })
    await expect(writing).rejects.toThrow('already failed')
  })

  test('quick reads that come together share a connection, and one that fails takes no other with it', async () => {
    const db = await open()
    const failing = noteNamed(db.sql, { name: '\0' })
    const reads = Array.from({ length: 30 }, () => processId(db.sql, {}))
    await expect(failing).rejects.toThrow()
    expect(new Set((await Promise.all(reads)).map(([{ id }]) => id)).size).toBe(1)
  })

  test('a prepared statement works again after a column is added under it', async () => {
    const db = await open()
    await addNote(db.sql, { name: 'a' })
    await noteNamed(db.sql, { name: 'a' })
    await sql`alter table mh_notes add column more text`.execute(db.sql)
    expect(await noteNamed(db.sql, { name: 'a' })).toEqual([{ name: 'a', value: 'a', more: null }])
  })

  test('many changes are told to another process in few queries', async () => {
    const storage = await emptyStorage('postgres')
    const [sender, receiver] = [await openTestDatabase(storage), await openTestDatabase(storage)]
    const heard = new Set()
    receiver.listen('news', (message) => heard.add(message))
    await vi.waitUntil(() => sender.broadcast('news', 'first') ?? heard.has('first'), 5000)
    for (let number = 0; number < 5000; number++) sender.broadcast('news', `thread ${number}`)
    const connections = sql`select 1 from pg_stat_activity where datname = current_database()`
    expect((await connections.execute(sender.sql)).rows.length).toBeLessThan(6)
    await vi.waitUntil(() => heard.size === 5001, 10_000)
  })

  test.skipIf(!PGBOUNCER)('it works behind PgBouncer in transaction mode', async () => {
    const { data, database } = await emptyStorage('postgres')
    const warned = vi.spyOn(process, 'emitWarning')
    const db = await openTestDatabase({ data, database: await behindPgBouncer(database) })
    const names = Array.from({ length: 40 }, (_, number) => `note ${number}`)
    const write = (name) =>
      db.write((tx) => Promise.all([addNote(tx, { name }), noteNamed(tx, { name }), noteNamed(tx, { name })]))
    expect((await Promise.all(names.map(write))).map(([, [note]]) => note.value)).toEqual(names)
    const read = await Promise.all(names.map((name) => noteNamed(db.sql, { name })))
    expect(read.map(([note]) => note.value)).toEqual(names)
    expect(warned).not.toHaveBeenCalled()
  })

  test('a certificate that cannot be checked is refused with two remedies, and both work', async () => {
    const server = await startPostgres({ tls: true })
    onTestFinished(server.stop)
    const warned = vi.spyOn(process, 'emitWarning')
    const url = server.url.replace('127.0.0.1', 'localhost')
    const openWith = (query) => openTestDatabase({ data: temporaryFolder(), database: `${url}?${query}` })
    for (const query of ['sslmode=require', 'sslmode=prefer', 'sslrootcert=system']) {
      await expect(openWith(query)).rejects.toThrow(/self.signed certificate.*sslrootcert=FILE.*uselibpqcompat=true/)
    }
    for (const query of [`sslmode=require&sslrootcert=${server.certificate}`, 'sslmode=require&uselibpqcompat=true']) {
      const { rows } = await sql`select ssl from pg_stat_ssl where pid = pg_backend_pid()`.execute(
        (await openWith(query)).sql,
      )
      expect(rows).toEqual([{ ssl: true }])
    }
    expect(warned).not.toHaveBeenCalled()
  }, 60_000)

  test('a server with no TLS is refused with the remedy', async () => {
    const { data, database } = await emptyStorage('postgres')
    await expect(openTestDatabase({ data, database: `${database}?sslmode=require` })).rejects.toThrow('sslmode=disable')
  })
})
