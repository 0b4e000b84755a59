import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test, vi } from 'vitest'
import { STATUSES } from '../../src/features/comments/index.ts'
import { inboxOf } from '../../src/features/inbox/index.ts'
import { BLOCK_KINDS } from '../../src/features/moderation/index.ts'
import { ROLES } from '../../src/features/people/index.ts'
import { indexPending, search } from '../../src/features/search/index.ts'
import { importFiles } from '../../src/features/transfer/index.ts'
import { LATEST_MIGRATION } from '../../src/platform/db/index.ts'
import { Jobs } from '../../src/platform/jobs/index.ts'
import { mail } from '../features/inbox/mail.ts'
import { addComment, problemsOf, rowCount } from '../support/comments.ts'
import { onEachDatabase } from '../support/databases.ts'
import { travel } from '../support/ground.ts'
import { startMoothall } from '../support/server.ts'
import { crawl, readHtml } from './crawl.ts'
import { DATA_SETS, layOut, readLines, storedTables, writeDataSet, writeLines } from './data-set.ts'
import { furnish, PASSWORD } from './furnish.ts'
import { HOST_TYPES } from './host-types.ts'
import { addRareRecords, answerForOutside, RECORDED_SETTINGS } from './rare-records.ts'

const SLOW = { timeout: 240_000 }
const RECORDING = import.meta.env.MODE === 'record'
const formats = RECORDING ? [] : readdirSync(DATA_SETS)

/** Only PostgreSQL fills the first, and only SQLite the second, so their rows have no place in a set for both. */
const ONE_DATABASE_ONLY = ['mh_secret_fingerprint', 'mh_suspended_indexes']

const bearing = (token) => ({ authorization: `Bearer ${token}` })

/** Whose words, in which place and in what state. It leaves out whatever a later release may show otherwise. */
async function conversations(app, key) {
  const rows = await app.context.db.sql.selectFrom('mh_threads').select('id').orderBy('id').execute()
  const found = []
  for (const { id } of rows) {
    const { json } = await app.request(`/api/v1/comments?thread=${id}`, { headers: bearing(key) })
    const comments = json.comments.map((comment) => {
      const { id, parentId, type, fields, status, author, html, createdAt, likes, attachments = [] } = comment
      const text = readHtml(html).text.split('\n')[0]
      return {
        id,
        parentId,
        type,
        fields,
        status,
        name: author.name,
        text,
        createdAt,
        likes,
        files: attachments.map(({ name }) => name),
      }
    })
    found.push({ title: json.thread.title, count: json.thread.count, comments })
  }
  return JSON.parse(JSON.stringify(found))
}

/** A host's code, which a data set cannot hold. */
function withHostCode({ moderation, ...settings }, notify = () => {}) {
  const policies = moderation.policies.map((policy) => ({ ...policy, notify }))
  return { ...settings, ...HOST_TYPES, moderation: { ...moderation, policies } }
}

/** Starts an instance, and notes the kinds of job that it handles and the latest of each that it queues. */
async function startWatchingJobs(dialect, settings) {
  const spies = ['handle', 'handleOnce', 'enqueue'].map((name) => vi.spyOn(Jobs.prototype, name).mock.calls)
  const app = await startMoothall(dialect, settings)
  const queued = (kind) => spies[2].findLast((call) => call[1] === kind && call.length > 2)?.[2]
  return { ...app, jobKinds: [...spies[0], ...spies[1]].map(([kind]) => kind), queued }
}

/** What this release could have stored, and the data has no example of. */
async function missingKinds({ context, jobKinds }) {
  const tables = await storedTables(context)
  const absent = (table, column, wanted) => {
    const stored = tables.find(({ name }) => name === table).rows.map((row) => row[column])
    return wanted.filter((value) => !stored.includes(value)).map((value) => `${table}.${column} ${value}`)
  }
  return [
    ...tables
      .filter(({ name, rows }) => rows.length === 0 && !ONE_DATABASE_ONLY.includes(name))
      .map(({ name }) => name),
    ...absent('mh_jobs', 'kind', jobKinds),
    ...absent('mh_comments', 'type', ['comment', 'file', 'pingback', 'review']),
    ...absent('mh_comments', 'markup', ['markdown', 'html', 'mail/plain', 'mail/html']),
    ...absent('mh_comments', 'status', STATUSES),
    ...absent('mh_files', 'type', ['file', 'image', 'minutes']),
    ...absent('mh_people', 'role', ROLES),
    ...absent('mh_blocks', 'kind', BLOCK_KINDS),
  ]
}

test.runIf(RECORDING)('`npm run record:data` writes the data set of this format', SLOW, async () => {
  answerForOutside()
  const settings = RECORDED_SETTINGS
  const app = await startWatchingJobs('sqlite', withHostCode(settings))
  const house = await furnish(app)
  const { key, member, mails, followUp } = house
  await addRareRecords(app, house)
  // The latest job of each other kind is put back, as a crash before its end would leave it.
  await app.context.db.write(async (tx) => {
    const waiting = (await tx.selectFrom('mh_jobs').select('kind').execute()).map(({ kind }) => kind)
    for (const kind of app.jobKinds.filter((each) => !waiting.includes(each) && app.queued(each))) {
      await app.context.jobs.enqueue(tx, kind, app.queued(kind))
    }
  })
  const links = []
  for (const link of new Set(mails.flatMap(({ text }) => text.match(/http:\/\/127\S+/g) ?? []))) {
    if ((await app.request(link)).status < 400) links.push(link.slice(app.url.length))
  }
  const reply = { from: followUp.to, to: followUp.replyTo }
  const shown = await conversations(app, key)
  expect(await missingKinds(app), 'add a step to furnish.ts or rare-records.ts that makes these').toEqual([])

  const folder = join(DATA_SETS, String(LATEST_MIGRATION))
  await writeDataSet(app.context, folder)
  writeLines(join(folder, 'facts.jsonl'), [
    { madeAt: Date.now(), settings, key, session: member.token, reply },
    links,
    shown,
  ])
})

test.skipIf(RECORDING)('the present format has a data set, which `npm run record:data` writes', () => {
  expect(formats).toContain(String(LATEST_MIGRATION))
})

describe.each(formats)('the data of format %s', (format) => {
  const [{ madeAt, settings, key, session, reply }, links, shown] = readLines(join(DATA_SETS, format, 'facts.jsonl'))

  onEachDatabase('under this release', (dialect) => {
    test('opens whole, honours all that was handed out, and finishes what was promised', SLOW, async () => {
      travel(madeAt - Date.now())
      const [outside, notify] = [answerForOutside(), vi.fn()]
      const storage = await layOut(dialect, format)
      const app = await startWatchingJobs(dialect, { ...withHostCode(settings, notify), ...storage })
      if (Number(format) === LATEST_MIGRATION) expect(await missingKinds(app)).toEqual([])
      expect([await problemsOf(app), await conversations(app, key)]).toEqual([[], shown])

      for (const link of links) expect((await app.request(link)).status, link).toBeLessThan(400)
      expect((await app.request('/api/v1/account', { headers: bearing(session) })).status).toBe(200)
      const signedIn = await app.request('/api/v1/sessions', { json: { email: 'ben@example.com', password: PASSWORD } })
      expect(signedIn.status).toBe(201)
      expect((await app.mails()).map(({ text }) => text).join()).toContain('Nobody has been told of this yet')
      expect([await rowCount(app, 'mh_jobs'), app.log.warn.mock.calls]).toEqual([0, []])
      expect(outside).toEqual(expect.arrayContaining(['/hook', '/1.1/comment-check']))
      expect(notify).toHaveBeenCalled()

      const inbox = inboxOf(app.context)
      expect(await inbox.poll({ mailbox: 'support' })).toMatchObject([{ error: expect.not.stringContaining('secret') }])
      const [id] = await inbox.receive(await mail({ ...reply, text: 'Long afterwards' }))
      await app.context.jobs.drain()
      expect((await inbox.get(id)).state).toBe('posted')

      await addComment(app)
      await indexPending(app.context)
      expect((await search(app.context, { locale: 'en' }, { query: 'opening' })).results).toHaveLength(1)
      const pages = await crawl(app, bearing(key))
      expect(pages.filter(({ status }) => status === 200).length).toBeGreaterThan(100)
      expect([app.log.error.mock.calls, await problemsOf(app)]).toEqual([[], []])
    })

    test('is imported from its export', SLOW, async () => {
      answerForOutside()
      const app = await startMoothall(dialect, withHostCode(settings))
      await importFiles(app.context, [{ path: join(DATA_SETS, format, 'export.jsonl'), name: 'export.jsonl' }])
      expect([await problemsOf(app), await conversations(app, key)]).toEqual([[], shown])
    })
  })
})
