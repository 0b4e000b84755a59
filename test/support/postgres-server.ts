import { execFileSync } from 'node:child_process'
import { chownSync, mkdtempSync, realpathSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { freePort } from './ports.ts'
import { findPostgres } from './programs.ts'
import { startWatchdog } from './watchdog.js'

// PostgreSQL refuses to run as root.
export function unprivilegedUser() {
  if (process.getuid?.() !== 0) return {}
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }))
  return { uid: id('-u'), gid: id('-g') }
}

/** Starts a throwaway server on loopback, or gives undefined where PostgreSQL is not installed. */
export async function startPostgres({ tls = false } = {}) {
  const initdb = findPostgres()
  if (!initdb) return undefined
  const folder = mkdtempSync(join(tmpdir(), 'moothall-postgres-'))
  const user = unprivilegedUser()
  const handOver = (path) => user.uid && chownSync(path, user.uid, user.gid)
  handOver(folder)
  const [programs, data] = [dirname(realpathSync(initdb)), join(folder, 'data')]
  const run = (program, ...args) =>
    execFileSync(join(programs, program), ['-D', data, ...args], { ...user, cwd: folder, stdio: 'pipe' })
  const stopWatchdog = startWatchdog([join(programs, 'pg_ctl'), '-D', data, '--mode=immediate', 'stop'], folder, user)

  const port = await freePort()
  const options = `-h 127.0.0.1 -p ${port} -k ${folder} -c fsync=off -c max_connections=200 -c ssl=${tls}`
  run('initdb', '--no-sync', '--auth=trust', '--username=moothall', '--encoding=UTF8', '--no-locale')
  if (tls) {
    const selfSigned = 'req -x509 -newkey rsa:2048 -nodes -keyout server.key -out server.crt -subj /CN=localhost'
    const names = ['-addext', 'subjectAltName=DNS:localhost']
    execFileSync('openssl', [...selfSigned.split(' '), ...names], { ...user, cwd: data, stdio: 'pipe' })
  }
  const start = () => run('pg_ctl', '--wait', '--log', join(folder, 'log'), '-o', options, 'start')
  start()
  return {
    url: `postgres://moothall@127.0.0.1:${port}/postgres`,
    certificate: join(data, 'server.crt'),
    /** Makes a folder the server's own. */
    handOver,
    /** Ends every connection without warning, and starts again once `meanwhile` is done. */
    async restart(meanwhile) {
      run('pg_ctl', '--mode=immediate', 'stop')
      await meanwhile().finally(start)
    },
    stop() {
      run('pg_ctl', '--mode=immediate', 'stop')
      rmSync(folder, { recursive: true, force: true })
      stopWatchdog()
    },
  }
}
