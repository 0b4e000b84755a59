import assert from 'node:assert/strict'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import Sqlite from 'better-sqlite3'
import { jsonOf } from '../load/clients.js'
import { LOOPBACK, request } from '../load/connection.js'
import { BRANCH_SIZE, FIRST_TIME, freshComment, PAGE_SIZE, pagePath, TEXTS, writerOf } from '../workload.js'
import { usualPages } from './moothall.js'
import { freePort, startServer } from './process.js'

const PACKAGE = join(import.meta.dirname, '../node_modules/@waline/vercel')
const BROWSER = 'Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0'

// The package ships no schema.
const KEY_AND_TIMES = 'id integer primary key autoincrement, createdAt datetime, updatedAt datetime'
const SCHEMA = `
  create table wl_Comment (${KEY_AND_TIMES}, user_id integer, comment text, insertedAt datetime, ip text, link text,
    mail text, nick text, rid integer, pid integer, sticky numeric, status text, "like" integer, ua text, url text);
  create table wl_Users (${KEY_AND_TIMES}, display_name text, email text, password text, type text, label text,
    github text, twitter text, facebook text, google text, weibo text, qq text, oidc text, huawei text, "2fa" text,
    avatar text, url text);
  create table wl_Counter (${KEY_AND_TIMES}, time integer, url text)`

function seed(db, count) {
  const insert = db.prepare(`
    insert into wl_Comment (id, comment, nick, mail, url, rid, pid, insertedAt, createdAt, updatedAt, status, ip, ua)
    values (@id, @text, @name, @email, @url, @root, @root, @time, @time, @time, 'approved', '192.0.2.1', @browser)`)
  for (let index = 0; index < count; index++) {
    const id = index + 1
    insert.run({
      id,
      ...writerOf(id),
      text: TEXTS[id % TEXTS.length],
      url: pagePath(Math.floor(index / PAGE_SIZE)),
      root: index % BRANCH_SIZE === 0 ? null : id - (index % BRANCH_SIZE),
      time: new Date(FIRST_TIME + id * 1000).toISOString().slice(0, 19).replace('T', ' '),
      browser: BROWSER,
    })
  }
}

/** Waline asks a server for its sign-in services on every request. By default that server is its authors'. */
async function startServiceList(bench) {
  const server = createServer((_request, response) => response.end('{"services":[]}')).listen(0, LOOPBACK)
  // Under load Waline is too busy to notice that an idle connection was closed, and fails on it.
  server.keepAliveTimeout = 0
  await once(server, 'listening')
  bench.defer(() => server.close().closeAllConnections())
  return `http://${LOOPBACK}:${server.address().port}`
}

export function walineRequest(page) {
  return request(`/api/comment?path=${pagePath(page)}&page=1&pageSize=${PAGE_SIZE / BRANCH_SIZE}`)
}

export function checkWalinePage(answer) {
  const comments = jsonOf(answer).data.data.flatMap((root) => [root, ...root.children])
  assert.equal(new Set(comments.map(({ objectId }) => objectId)).size, PAGE_SIZE)
  for (const { comment } of comments) assert.match(comment, /<strong>/)
}

export function walineWriters(port, pageOf) {
  const contender = {
    port,
    posted: 0,
    async step(connection, client) {
      const { name, email, body } = freshComment()
      const json = { comment: body, nick: name, mail: email, link: '', url: pagePath(pageOf(client)), ua: BROWSER }
      // A refusal also has the status 200.
      const { errno, errmsg } = jsonOf(await connection.send(request('/api/comment', { json })))
      assert.equal(errno, 0, errmsg)
      contender.posted++
    },
  }
  return contender
}

/** Waline with the comments of `seededMoothall`, set to call no outside host and to listen on loopback alone. */
export async function seededWaline(bench) {
  const folder = bench.folder()
  const db = new Sqlite(join(folder, 'waline.sqlite')).exec(SCHEMA)
  bench.defer(() => db.close())
  const seeded = usualPages(bench) * PAGE_SIZE
  db.transaction(seed)(db, seeded)

  // It takes its address from this file and nowhere else.
  writeFileSync(join(PACKAGE, 'src/config/config.production.js'), `module.exports = { host: '${LOOPBACK}' }\n`)
  const env = {
    SQLITE_PATH: folder,
    JWT_TOKEN: 'only for the benchmark',
    TZ: 'UTC',
    IPQPS: '-3600',
    AKISMET_KEY: 'false',
    DISABLE_REGION: 'true',
    DISABLE_AUTHOR_NOTIFY: 'true',
    OAUTH_URL: await startServiceList(bench),
  }
  return {
    async serve() {
      const port = await freePort()
      const firstRequest = walineRequest('without-comments')
      return startServer(bench, [join(PACKAGE, 'vanilla.js'), port], { port, firstRequest, cwd: folder, env })
    },
    checkStored(posted) {
      assert.equal(
        db.prepare("select count(*) from wl_Comment where status = 'approved'").pluck().get(),
        seeded + posted,
      )
    },
  }
}
