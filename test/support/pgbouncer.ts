import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import pg from 'pg'
import { onTestFinished, vi } from 'vitest'
import { temporaryFolder } from './ground.ts'
import { freePort } from './ports.ts'
import { unprivilegedUser } from './postgres-server.ts'
import { findProgram } from './programs.ts'

export const PGBOUNCER = findProgram(['pgbouncer'], { debianPackage: 'pgbouncer', folders: ['/usr/sbin'] })

/** Puts PgBouncer, in transaction mode, in front of a database until the test ends. Gives the address to use. */
export async function behindPgBouncer(databaseUrl) {
  const url = new URL(databaseUrl)
  const [folder, port] = [temporaryFolder(), await freePort()]
  const settings = [
    '[databases]',
    `* = host=127.0.0.1 port=${url.port} user=${url.username}`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    'pool_mode = transaction',
    'default_pool_size = 2',
  ]
  chmodSync(folder, 0o755)
  writeFileSync(join(folder, 'pgbouncer.ini'), settings.join('\n'))
  const child = spawn(PGBOUNCER, ['pgbouncer.ini'], { ...unprivilegedUser(), cwd: folder, stdio: 'ignore' })
  onTestFinished(() => child.kill() && once(child, 'exit'))
  url.port = String(port)
  await vi.waitFor(async () => {
    const client = new pg.Client(url.href)
    await client.connect()
    await client.end()
  }, 10_000)
  return url.href
}
