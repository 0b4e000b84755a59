import assert from 'node:assert/strict'
import { ask, request } from '../load/connection.js'
import { expectStatus } from '../load/load.js'
import { signIn } from '../servers/people.js'
import { addSubscribers, startSmtp } from '../servers/subscribers.js'

const POSTS = 10
/** The others take the digest, so that the case ends soon. Each costs the fan-out one row all the same. */
const MAILED_AT_ONCE_EVERY = 250

export const cases = [
  {
    work: `${POSTS} posts to 10,000 subscribers`,
    async prepare(bench, moothall) {
      const { context } = moothall
      const subscribers = bench.quick ? 500 : 10_000
      const deliveryOf = (index) => (index % MAILED_AT_ONCE_EVERY ? 'digest' : 'immediate')
      await context.db.write((tx) => addSubscribers(context, tx, 'large', subscribers, deliveryOf))
      const [headers, smtp, { serve }] = [await signIn(context, 'Writer'), await startSmtp(bench), moothall]
      // The SMTP server's address is not known until now.
      moothall.serve = (overrides, options) => serve({ ...overrides, mail: { smtp: smtp.url } }, options)

      return async ({ port }) => {
        for (let number = 0; number < POSTS; number++) {
          const json = { group: 'large', title: `News ${number}`, body: `News ${number}` }
          expectStatus(await ask(port, request('/api/v1/discussions', { headers, json })), 201)
        }
        const mailed = subscribers / MAILED_AT_ONCE_EVERY
        await smtp.until(({ length }) => length >= POSTS * mailed)
        assert.equal(new Set(smtp.recipients).size, mailed)
      }
    },
  },
]
