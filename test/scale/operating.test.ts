import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { expect, test } from 'vitest'
import { runCommand } from '../support/command.ts'
import { temporaryFolder } from '../support/ground.ts'
import { freePort } from '../support/ports.ts'
import { BLOG } from '../support/server.ts'
import { eventually, machine, PAGE, SECRET, startServer, startWorker } from './processes.ts'

const UUID = expect.stringMatching(/^[0-9a-f-]{36}$/)
const requestsIn = (server) => server.logLines().filter((line) => line.route)

test('writes and failures are logged as JSON under their ids, with no address, token or text', async () => {
  const server = await startServer({ cwd: machine(), env: { MOOTHALL_SECRET: SECRET } })
  const token = await server.formToken()
  const posted = await server.post('Some private words', token)
  const read = await server.get('/api/v1/comments')
  const proxied = await fetch(`${server.url}/confirm/${token}?also=${token}`, { headers: { 'x-request-id': 'edge-7' } })
  const odd = await fetch(`${server.url}/no/${token}`, { headers: { 'x-request-id': 'not "an" id' } })

  await eventually(() => expect(requestsIn(server)).toHaveLength(3))
  const idOf = (response) => response.headers.get('x-request-id')
  expect(requestsIn(server)).toMatchObject([
    { level: 'info', requestId: idOf(posted), method: 'POST', route: '/api/v1/comments', status: 201 },
    { requestId: 'edge-7', method: 'GET', route: '/confirm/:token', status: proxied.status },
    { requestId: idOf(odd), route: '/*', status: 404, code: 'not_found' },
  ])
  expect([posted, read, proxied, odd].map(idOf)).toEqual([UUID, null, 'edge-7', UUID])
  for (const hidden of [token, SECRET, 'private words', 'ada@example.com', PAGE]) {
    expect(server.output.stderr).not.toContain(hidden)
  }
})

test('an error is logged under the id that its reader was given, without what it carried', async () => {
  const cwd = temporaryFolder()
  const load = "() => { throw Object.assign(new Error('No shop today'), { config: { password: 'hunter2' } }) }"
  const sites = JSON.stringify([{ id: 'blog', origins: [BLOG] }])
  writeFileSync(
    join(cwd, 'moothall.config.mjs'),
    `export default { sites: ${sites}, types: { item: { load: ${load} } } }`,
  )
  const server = await startServer({ cwd, args: ['--log-requests', 'all'] })
  const requestId = (await fetch(`${server.url}/api/v1/comments?type=item&key=1`)).headers.get('x-request-id')
  const health = await server.get('/healthz')

  await eventually(() => expect(requestsIn(server)).toHaveLength(2))
  expect(server.logLines().filter((line) => line.requestId === requestId)).toMatchObject([
    { level: 'error', err: { message: 'No shop today', stack: expect.stringContaining('moothall.config.mjs') } },
    { level: 'error', status: 500, code: 'internal_error' },
  ])
  expect(requestsIn(server)[1]).toMatchObject({ requestId: health.headers.get('x-request-id'), status: 200 })
  expect(server.output.stderr).not.toContain('hunter2')
})

test('metrics and probes have a port of their own, on a server and on a worker', async () => {
  const cwd = machine({ comments: { confirmEmail: true } })
  const [serverPort, workerPort] = [await freePort(), await freePort()]
  const at = (port, path) => fetch(`http://127.0.0.1:${port}${path}`)
  const metrics = async (port) => (await (await at(port, '/metrics')).text()).split('\n')
  const server = await startServer({ cwd, args: ['--no-jobs', '--metrics', String(serverPort)] })
  await server.watch()
  await server.post('This waits for its mail')
  for (let reads = 0; reads < 3; reads++) await server.read()

  await eventually(async () =>
    expect(await metrics(serverPort)).toEqual(
      expect.arrayContaining([
        'moothall_http_request_duration_seconds_count{method="GET",route="/api/v1/comments",status="200"} 3',
        'moothall_http_request_duration_seconds_count{method="POST",route="/api/v1/comments",status="202"} 1',
        'moothall_live_readers 1',
        'moothall_database_up 1',
        'moothall_jobs{state="waiting"} 1',
        'moothall_jobs{state="failed"} 0',
      ]),
    ),
  )
  expect((await server.get('/metrics')).status).toBe(404)

  await startWorker({ cwd, args: ['--metrics', `127.0.0.1:${workerPort}`] })
  await eventually(async () => expect(await metrics(workerPort)).toContain('moothall_jobs{state="waiting"} 0'))
  for (const port of [serverPort, workerPort]) {
    const answers = await Promise.all(['/readyz', '/livez', '/admin'].map((path) => at(port, path)))
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 404])
  }
})

test('a bad address for metrics is refused with an example', async () => {
  const { code, stderr } = await runCommand(['serve', '--metrics', '70000'], { cwd: machine() })
  expect(code).toBe(1)
  expect(stderr).toContain('such as 9464')
})

test('told to stop, a server turns unready, ends its streams and finishes the post under way', async () => {
  const [cwd, port] = [machine(), await freePort()]
  const server = await startServer({ cwd, args: ['--metrics', String(port)] })
  const reader = await server.watch()
  const token = await server.formToken()
  const posting = request(`${server.url}/api/v1/comments`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', expect: '100-continue' },
  })
  await once(posting, 'continue')

  server.child.kill('SIGTERM')
  expect(await reader.ended).toBe('cleanly')
  expect((await fetch(`http://127.0.0.1:${port}/readyz`)).status).toBe(503)
  expect((await fetch(`http://127.0.0.1:${port}/livez`)).status).toBe(200)

  posting.end(JSON.stringify({ url: PAGE, token, body: 'Just in time', name: 'Ada', email: 'ada@example.com' }))
  const [response] = await once(posting, 'response')
  expect(await json(response)).toMatchObject({ status: 'published' })
  expect((await server.ended).code).toBe(0)
  expect(JSON.parse((await runCommand(['check', '--json'], { cwd })).stdout)).toMatchObject({ ok: true, comments: 1 })
})
