import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { createTransport } from 'nodemailer'
import { expect, vi } from 'vitest'
import { runCommand, serveCommand, spawnCommand } from '../support/command.ts'
import { PAGE } from '../support/comments.ts'
import { emptyStorage } from '../support/ground.ts'
import { signIn } from '../support/people.ts'
import { BLOG, startMoothall } from '../support/server.ts'

export const until = (condition) => vi.waitUntil(condition, { timeout: 90_000, interval: 5 })

/**
 * One data set, for real processes to write to. `app` is an instance in this process that runs no job. A `data` or
 * `database` in the settings takes the place of the dialect's own.
 */
export async function newInstallation(dialect, settings = {}) {
  const storage = await emptyStorage(dialect)
  const cwd = storage.data
  const options = {
    ...storage,
    sites: [{ id: 'blog', origins: [BLOG] }],
    comments: { confirmEmail: false },
    rateLimits: false,
    ...settings,
  }
  writeFileSync(join(cwd, 'moothall.config.json'), JSON.stringify(options))
  const app = await startMoothall(dialect, options)
  const { sql } = app.context.db

  return {
    app,
    cwd,
    asAdmin: async () => ({ authorization: `Bearer ${(await signIn(app, { role: 'admin' })).token}` }),
    serve: (more) => serveCommand({ cwd, ...more }),
    spawn: (args, more) => spawnCommand(args, { cwd, ...more }),
    column: async (table, name) => (await sql.selectFrom(table).select(name).execute()).map((row) => row[name]),
    async expectCheckToPass() {
      const { code, stdout, stderr } = await runCommand(['check', '--json'], { cwd })
      expect({ code, stderr, ...JSON.parse(stdout || '{}') }).toMatchObject({ code: 0, problems: [] })
    },
  }
}

export async function kill({ child, ended }) {
  child.kill('SIGKILL')
  expect((await ended).code, 'it had ended by itself').toBeNull()
}

/** Gives a way to post to a server. A post gives its status and answer, or nothing if the connection is lost. */
export async function posterAt(url) {
  const { token } = await (await fetch(`${url}/api/v1/form?url=${PAGE}`)).json()
  return async (body, fields) => {
    const json = JSON.stringify({ url: PAGE, token, body, name: 'Ada', email: 'ada@example.com', ...fields })
    const init = { method: 'POST', body: json, headers: { 'content-type': 'application/json' } }
    return fetch(`${url}/api/v1/comments`, init)
      .then(async (response) => ({ ...(await response.json()), status: response.status }))
      .catch(() => undefined)
  }
}

/** Hands a message to Moothall's own listener, and gives the reply code, or nothing if the connection is lost. */
export function pushMail(port, subject, text = 'Hello') {
  return createTransport({ host: '127.0.0.1', port })
    .sendMail({ from: 'ann@example.org', to: 'talk@example.com', subject, text })
    .then(
      () => 250,
      (error) => error.responseCode,
    )
}

/** A file of comments over twenty pages, in which every other one is a reply. */
export function commentsFile(folder, count) {
  const rows = Array.from({ length: count }, (_, index) => {
    const date = new Date(Date.UTC(2020, 0, 1, 0, index)).toISOString()
    return `${index + 1},${index % 2 ? index : ''},${BLOG}/old/${(index >> 1) % 20},Ada,${date},Imported ${index}`
  })
  const path = join(folder, 'comments.csv')
  writeFileSync(path, ['id,parent,url,name,date,body', ...rows, ''].join('\n'))
  return path
}
