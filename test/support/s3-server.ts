import { startMinio } from './minio.js'
import { freePort } from './ports.ts'
import { findProgram } from './programs.ts'

export default async function setup(project) {
  const program = findProgram(['minio'], { install: 'conda-forge has it as minio-server' })
  const server = program && (await startMinio(program, await freePort()))
  project.provide('s3Account', server?.account)
  return () => server?.stop()
}
