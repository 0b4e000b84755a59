import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { request } from '../load/connection.js'
import { freePort, startServer } from './process.js'

/** Starts `node:http` sending the body of this answer, with only the headers needed to read it. */
export async function startBare(bench, { head, body }) {
  const file = join(bench.folder(), 'body')
  writeFileSync(file, body)
  const headers = [...head.matchAll(/^(content-(?:type|encoding)): (.*)/gim)].map(([, name, value]) => [name, value])
  const port = await freePort()
  const args = [join(import.meta.dirname, 'bare-server.js'), port, file, JSON.stringify(Object.fromEntries(headers))]
  return startServer(bench, args, { port, firstRequest: request('/'), env: {} })
}
