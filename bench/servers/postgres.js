import { execFileSync } from 'node:child_process'
import { chownSync, existsSync, readdirSync, realpathSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import { LOOPBACK } from '../load/connection.js'
import { freePort } from './process.js'

const DEBIAN_FOLDER = '/usr/lib/postgresql'

function findPrograms() {
  const debian = existsSync(DEBIAN_FOLDER) ? readdirSync(DEBIAN_FOLDER).sort((a, b) => b - a) : []
  const initdb = [...debian.map((version) => join(DEBIAN_FOLDER, version, 'bin')), ...process.env.PATH.split(delimiter)]
    .map((folder) => join(folder, 'initdb'))
    .find(existsSync)
  return initdb && dirname(realpathSync(initdb))
}

/** A throwaway server with the default settings, so that its commits are durable. Undefined if none is installed. */
export async function startPostgres(bench) {
  const programs = findPrograms()
  if (!programs) return undefined
  const folder = bench.folder()
  // PostgreSQL refuses to run as root.
  const nobody = (flag) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }))
  const user = process.getuid() === 0 ? { uid: nobody('-u'), gid: nobody('-g') } : {}
  if (user.uid) chownSync(folder, user.uid, user.gid)
  const run = (program, ...args) =>
    execFileSync(join(programs, program), args, { ...user, cwd: folder, env: { PGDATA: 'data' }, encoding: 'utf8' })

  const port = await freePort()
  run('initdb', '--no-sync', '--auth=trust', '--username=bench', '--encoding=UTF8', '--no-locale')
  run('pg_ctl', '--wait', '--log=log', '-o', `-h ${LOOPBACK} -p ${port} -k ${folder}`, 'start')
  bench.defer(() => run('pg_ctl', '--mode=immediate', 'stop'))
  const urlOf = (name) => `postgres://bench@${LOOPBACK}:${port}/${name}`
  let made = 0
  function newDatabase() {
    run('createdb', '-h', LOOPBACK, '-p', String(port), '-U', 'bench', `bench${++made}`)
    return urlOf(`bench${made}`)
  }
  return { url: urlOf('postgres'), newDatabase, version: run('postgres', '--version').match(/\d+/)[0] }
}
