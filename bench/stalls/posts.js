import { postRequests } from '../load/clients.js'
import { ask } from '../load/connection.js'
import { expectStatus } from '../load/load.js'

const POSTS = 20

export const cases = [
  {
    work: `${POSTS} ordinary posts at once, the first since the start`,
    async prepare(_bench, moothall) {
      await moothall.seeder.addPages(1, 200)
      await moothall.seeder.finish()
      return async ({ port }) => {
        const post = await postRequests(port, 0)
        const answers = await Promise.all(Array.from({ length: POSTS }, () => ask(port, post())))
        for (const answer of answers) expectStatus(answer, 201)
        await moothall.checkStored(POSTS)
      }
    },
  },
]
