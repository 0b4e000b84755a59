import { expect, test, vi } from 'vitest'
import { afterCommit } from '../../src/platform/db/index.ts'
import { GiveUp, Jobs } from '../../src/platform/jobs/index.ts'
import { claimDue, LEASE_MS } from '../../src/platform/jobs/outbox.ts'
import { onEachDatabase } from '../support/databases.ts'
import { emptyStorage, openTestDatabase, recordingLogger, travel } from '../support/ground.ts'

onEachDatabase('the outbox', (dialect) => {
  async function outboxWith(handler, ...payloads) {
    const db = await openTestDatabase(await emptyStorage(dialect))
    const worker = () => {
      const jobs = new Jobs(db, recordingLogger())
      jobs.handle('greet', handler)
      return jobs
    }
    const jobs = worker()
    await db.write((tx) => jobs.enqueue(tx, 'greet', ...payloads))
    return { db, jobs, worker, rows: () => db.sql.selectFrom('mh_jobs').selectAll().execute() }
  }

  test('two workers do each job once between them', async () => {
    const handler = vi.fn(async () => {})
    const numbers = Array.from({ length: 40 }, (_, index) => index)
    const { jobs, worker, rows } = await outboxWith(handler, ...numbers)
    await Promise.all([jobs.drain(), worker().drain()])
    expect(handler.mock.calls.flat().sort((a, b) => a - b)).toEqual(numbers)
    expect(await rows()).toEqual([])
  })

  test('a failed job waits, with its error, and is tried again', async () => {
    const handler = vi.fn(async () => {}).mockRejectedValueOnce(new Error('not now'))
    const { jobs, rows } = await outboxWith(handler, 1)
    await jobs.drain()
    expect(await rows()).toMatchObject([{ attempts: 1, last_error: 'not now' }])
    travel(2000)
    await jobs.drain()
    expect(await rows()).toEqual([])
  })

  test('a job that cannot succeed is kept and left alone', async () => {
    const { jobs, rows } = await outboxWith(() => Promise.reject(new GiveUp('no such person')), 1)
    await jobs.drain()
    expect(await rows()).toMatchObject([{ run_at: null, last_error: 'no such person' }])
  })

  test('jobs that hang fill only their own lane, and a freed place is used at once', async () => {
    const hanging = []
    const { db, jobs, rows } = await outboxWith(() => new Promise((end) => hanging.push(end)), ...Array(9).fill(0))
    const other = vi.fn(async () => {})
    jobs.handle('other', other)
    jobs.start()
    await vi.waitFor(() => expect(hanging).toHaveLength(8))
    await db.write((tx) => jobs.enqueue(tx, 'other', 1))
    await vi.waitFor(() => expect(other).toHaveBeenCalled())
    hanging[0]()
    await vi.waitFor(() => expect(hanging).toHaveLength(9))
    for (const end of hanging) end()
    await jobs.stop()
    expect(await rows()).toEqual([])
  })

  test('kinds that share a lane take their turns by age', async () => {
    const { db, jobs } = await outboxWith(async () => {})
    const order = []
    jobs.addLane('shared', () => 1)
    for (const kind of ['a', 'b']) jobs.handle(kind, async (number) => order.push(number), 'shared')
    for (const [number, kind] of [...'baab'].entries()) {
      travel(10)
      await db.write((tx) => jobs.enqueue(tx, kind, number))
    }
    await jobs.drain()
    expect(order).toEqual([0, 1, 2, 3])
  })

  test('jobs of one kind that work in the database run one at a time', async () => {
    const { db, jobs } = await outboxWith(async () => {})
    const steps = []
    jobs.handleOnce('step', async (tx) => {
      steps.push('work')
      afterCommit(tx, () => void steps.push('commit'))
    })
    await db.write((tx) => jobs.enqueue(tx, 'step', 1, 2, 3))
    await jobs.drain()
    expect(steps.join(' ')).toBe('work commit work commit work commit')
  })

  test('the job of a worker that died is taken over when its lease ends', async () => {
    const handler = vi.fn(async () => {})
    const { db, jobs } = await outboxWith(handler, 1)
    await claimDue(db, ['greet'], 1)
    await jobs.drain()
    expect(handler).not.toHaveBeenCalled()
    travel(LEASE_MS + 1000)
    await jobs.drain()
    expect(handler).toHaveBeenCalledOnce()
  })
})
