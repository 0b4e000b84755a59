import assert from 'node:assert/strict'
import { forumOf } from '../../dist/features/forum/index.js'
import { joinLive, postAs, signInMany, until } from '../load/live-readers.js'

const TARGET = { type: 'forum.discussion', key: 1 }

function postWithReaders(kind, readersAre) {
  return {
    work: `One post in a ${kind} discussion that 2,000 ${readersAre} read live`,
    async prepare(bench, { context, seeder }) {
      const count = bench.quick ? 200 : 2000
      await seeder.addDiscussions(1, 20, 1)
      await seeder.finish()
      const people = await signInMany(context, kind === 'private' ? count : 1)
      if (kind === 'private') {
        const forum = forumOf(context)
        await forum.changeGroup('group-0', { private: true })
        await Promise.all(people.map(({ person }) => forum.setMember('group-0', person.id, 'member')))
      }
      const headersOfEach = kind === 'private' ? people.map(({ headers }) => headers) : Array(count).fill({})
      return async ({ port, probe }) => {
        // The first post since the start loads the renderer, and has a case of its own.
        await postAs(port, TARGET, people[0].headers, 'Is anyone here?')
        const readers = await joinLive(bench, port, TARGET, headersOfEach)
        // The delay is measured from here: the readers' arrival is many requests, and not this one.
        await probe()
        const id = await postAs(port, TARGET, people[0].headers, 'Hello, everyone')
        assert.ok(await until(() => readers.every(({ toldAt }) => toldAt.has(id))), 'Some readers were not told')
      }
    },
  }
}

export const cases = [postWithReaders('public', 'visitors'), postWithReaders('private', 'members')]
