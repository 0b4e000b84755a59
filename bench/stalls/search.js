import assert from 'node:assert/strict'
import { createApiKey, createPerson } from '../../dist/features/people/index.js'
import { textOf } from '../load/clients.js'
import { ask, request } from '../load/connection.js'
import { expectStatus } from '../load/load.js'
import { PAGE_SIZE, word } from '../workload.js'

const LONGEST_COMMENT = 100_000

const commonest = (count) => Array.from({ length: count }, (_, rank) => word(rank + 1))

async function adminHeaders(context) {
  const person = await context.db.write((tx) => createPerson(context, tx, { name: 'Admin', role: 'admin' }))
  return { authorization: `Bearer ${(await createApiKey(context.db.sql, person.id, 'bench')).key}` }
}

const searchFor = (port, q, page = 1) => ask(port, request(`/api/v1/search?${new URLSearchParams({ q, page })}`))

function expectResults(answer) {
  assert.ok(JSON.parse(textOf(expectStatus(answer, 200))).results.length > 0)
}

/** A search may also be stopped at its time limit. */
function expectAnswered(answer) {
  if (answer.status !== 200) assert.match(textOf(answer), /search_too_slow/)
}

export const cases = [
  {
    work: 'Searches of a million comments: one word 65 times, common words, a phrase, prefixes and an admin filter',
    async prepare({ quick }, { context, seeder }) {
      await seeder.addPages((quick ? 10_000 : 1_000_000) / PAGE_SIZE, PAGE_SIZE)
      await seeder.finish()
      const headers = await adminHeaders(context)
      const repeated = Array(65).fill(word(1)).join(' ')
      const prefixes = Array.from({ length: 39 }, (_, rank) => word(70 + rank)).join(' ')
      return async ({ port }) => {
        for (const q of [word(1), repeated]) expectResults(await searchFor(port, q))
        expectResults(await searchFor(port, word(1), 250))
        for (const q of [commonest(8).join(' '), `"${repeated}"`, prefixes]) expectAnswered(await searchFor(port, q))
        const filter = new URLSearchParams({ status: 'all', q: `${commonest(7).join(' ')} żółć` })
        expectStatus(await ask(port, request(`/api/v1/admin/comments?${filter}`, { headers })), 200)
      }
    },
  },
  {
    work: 'Indexing and highlighting 20 comments of 100,000 characters, in Japanese and of one word',
    async prepare({ quick }, { context, seeder }) {
      await seeder.addPages(1, 20)
      await seeder.finish()
      const length = quick ? 3000 : LONGEST_COMMENT
      for (const [remainder, text] of ['東京のがっこうでパンを焼く', 'a '].entries()) {
        await context.db.sql
          .updateTable('mh_comments')
          .set({ html: `<p>${''.padEnd(length, text)}</p>` })
          .where((row) => row(row('id', '%', 2), '=', remainder))
          .execute()
      }
      return async ({ port }) => {
        for (const q of ['東', '東京のがっこうでパンを焼く'.repeat(15), `"${'a '.repeat(98)}"`]) {
          expectResults(await searchFor(port, q))
        }
      }
    },
  },
]
