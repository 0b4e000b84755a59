// Readers who behave as the widget does: they hold a stream, count from its events, and fetch only when they press.
import assert from 'node:assert/strict'
import { connect } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { createPerson, startSession } from '../../dist/features/people/index.js'
import { GZIP, jsonOf } from './clients.js'
import { ask, LOOPBACK, request } from './connection.js'

const JOINING_AT_ONCE = 50
const PATIENCE_MS = 20_000

export class LiveReader {
  /** When each comment was first counted on the button, by id. */
  toldAt = new Map()
  hasJoined = false
  #waiting = []
  #options

  /** `since` is the version of the page that they loaded. */
  constructor(bench, { port, target, since, headers }) {
    this.#options = { port, target, since, headers }
    const socket = connect(port, LOOPBACK).setEncoding('utf8')
    bench.defer(() => socket.destroy())
    socket.write(this.#request('/widget/events'))
    let rest = ''
    socket.on('error', () => {})
    socket.on('data', (text) => {
      const lines = (rest + text).split('\n')
      rest = lines.pop()
      for (const line of lines) if (line.startsWith('data: {')) this.#hear(JSON.parse(line.slice('data: '.length)))
    })
  }

  /** The ids that the button counts. */
  get waiting() {
    return this.#waiting.filter(([, version]) => version > this.#options.since).map(([id]) => id)
  }

  async press() {
    const expected = this.waiting
    const { html, version, overflow } = jsonOf(await ask(this.#options.port, this.#request('/widget/new', GZIP)))
    assert.ok(overflow || expected.every((id) => html.includes(`id="comment-${id}"`)), 'A counted comment is missing')
    this.#options.since = version
  }

  #request(path, more) {
    const { target, since, headers } = this.#options
    return request(`${path}?${new URLSearchParams({ ...target, since, lang: 'en' })}`, {
      headers: { ...headers, ...more },
    })
  }

  #hear({ after, comments }) {
    this.hasJoined = true
    this.#waiting = [...this.#waiting.filter(([, version]) => version <= after), ...comments]
    for (const [id] of comments) if (!this.toldAt.has(id)) this.toldAt.set(id, performance.now())
  }
}

/** Gives whether it came to hold in time. */
export async function until(holds) {
  for (const start = performance.now(); !holds(); await sleep(20)) {
    if (performance.now() - start > PATIENCE_MS) return false
  }
  return true
}

/** One reader for each set of headers, all of whom have just loaded the page. */
export async function joinLive(bench, port, target, headersOfEach) {
  const path = `/widget/waiting?${new URLSearchParams({ ...target, since: 0 })}`
  const { version: since } = jsonOf(await ask(port, request(path, { headers: headersOfEach[0] })))
  const readers = []
  for (const headers of headersOfEach) {
    readers.push(new LiveReader(bench, { port, target, since, headers }))
    if (readers.length % JOINING_AT_ONCE > 0 && readers.length < headersOfEach.length) continue
    assert.ok(await until(() => readers.every((reader) => reader.hasJoined)), 'Some readers could not join')
  }
  return readers
}

/** Makes accounts. Their streams carry the session too, as those on Moothall's own pages do. */
export function signInMany(context, count) {
  return context.db.write(async (tx) => {
    const people = []
    while (people.length < count) {
      const person = await createPerson(context, tx, { name: `Reader ${people.length}` })
      const token = await startSession(tx, person.id)
      people.push({ person, headers: { authorization: `Bearer ${token}` } })
    }
    return people
  })
}

/** Posts as the person whose headers these are, and gives the comment's id. */
export async function postAs(port, target, headers, body) {
  const { token } = jsonOf(await ask(port, request(`/api/v1/form?${new URLSearchParams(target)}`, { headers })))
  const answer = await ask(port, request('/api/v1/comments', { headers, json: { ...target, token, body } }))
  return jsonOf(answer, 201).comment.id
}
