import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { GZIP, pageRequest } from '../load/clients.js'
import { ask, request } from '../load/connection.js'
import { expectStatus } from '../load/load.js'
import { ORIGIN, pageUrl } from '../workload.js'

const TABLE = `${'|a'.repeat(250)}\n${'|-'.repeat(250)}\n${'b\n'.repeat(994)}`
const REFERENCES = `[a]: https://example.org/${'é'.repeat(1400)}\n\n${'[a] '.repeat(370)}`
const OLD_COMMENTS = 100

const filled = (piece, length) => piece.repeat(length / piece.length)
const times = (count, text) => Array(count).fill(text)

function previews(work, bodies, statuses, settings) {
  return {
    work,
    settings,
    async prepare(_bench, moothall) {
      await moothall.seeder.addPages(1, 200)
      await moothall.seeder.finish()
      return async ({ port }) => {
        const preview = (body) =>
          request('/api/v1/preview', { headers: { origin: ORIGIN }, json: { url: pageUrl(0), body } })
        for (const { status } of await Promise.all(bodies.map((body) => ask(port, preview(body)))))
          assert.ok(statuses.includes(status), `A preview was answered with ${status}`)
      }
    },
  }
}

/** Stores tables of 1.6 MB, as the first renderer made them. */
async function addOldTables({ seeder, context }, columns) {
  await seeder.addPages(1, 200)
  await seeder.addPages(1, OLD_COMMENTS)
  await seeder.finish()
  const old = { source: TABLE, html: `<table><tr>${'<td></td>\n'.repeat(160_000)}</tr></table>`, ...columns }
  await context.db.sql.updateTable('mh_comments').set(old).where('id', '>', 200).execute()
}

export const cases = [
  previews('20 previews at once of a table with 250 columns', times(20, TABLE), [422]),
  previews('20 previews at once of a long link used 370 times', times(20, REFERENCES), [422]),
  previews(
    '20 previews at once of the densest text that the server renders itself',
    ['a@b.co ', '[', '#\n', '- a\n'].flatMap((piece) => times(5, filled(piece, 700))),
    [200],
  ),
  previews('3 previews at once of slow reStructuredText', times(3, `#!rst\n${filled('- ', 2900)}end`), [422]),
  previews(
    'Previews of 100,000 characters of links, brackets, lines and quotes',
    ['a@b.co ', '![[', 'a\n', '> ', 'あhttp://a.b/あ'].map((piece) => filled(piece, 100_000)),
    [200],
    { comments: { maxLength: 100_000 } },
  ),
  {
    work: `Pages and feeds of ${OLD_COMMENTS} comments of 1.6 MB`,
    async prepare(_bench, moothall) {
      await addOldTables(moothall)
      return async ({ port }) => {
        const lists = ['/api/v1/comments', '/widget/thread', '/thread'].map((path) =>
          pageRequest(1, { path, headers: GZIP }),
        )
        const latest = ['/api/v1/latest', '/feeds/latest.atom', '/feeds/latest.rss', '/'].map((path) => request(path))
        for (const each of [...lists, ...latest]) assert.ok(expectStatus(await ask(port, each), 200).size < 2 ** 22)
      }
    },
  },
  {
    work: `Rendering ${OLD_COMMENTS} comments of 1.6 MB again`,
    async prepare(_bench, moothall) {
      await addOldTables(moothall, { renderer_version: 1 })
      const outdated = moothall.context.db.sql.selectFrom('mh_comments').select('id').where('renderer_version', '=', 1)
      return async () => {
        for (let tries = 0; await outdated.limit(1).executeTakeFirst(); tries++) {
          assert.ok(tries < 120, 'The comments were not rendered again')
          await sleep(500)
        }
      }
    },
  },
]
