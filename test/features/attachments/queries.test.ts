import { expect, it, vi } from 'vitest'
import { createApiKey } from '../../../src/features/people/index.ts'
import { Connection } from '../../../src/platform/db/sqlite/connection.ts'
import { PAGE } from '../../support/comments.ts'
import { addPerson } from '../../support/people.ts'
import { startMoothall } from '../../support/server.ts'

it('the answer to a post without files does not look for any', async () => {
  const app = await startMoothall()
  const { key } = await createApiKey(app.context.db.sql, (await addPerson(app)).id, 'test')
  const headers = { authorization: `Bearer ${key}`, 'content-type': 'application/json' }
  const execute = vi.spyOn(Connection.prototype, 'execute')
  const body = JSON.stringify({ url: PAGE, body: 'Words alone' })
  const answer = await fetch(`${app.url}/api/v1/comments`, { method: 'POST', headers, body })
  expect(answer.status, await answer.text()).toBe(201)
  const queries = execute.mock.calls.map(([{ sql }]) => sql).join()
  execute.mockRestore()
  expect([queries.includes('mh_comments'), queries.includes('mh_attachments')]).toEqual([true, false])
})
