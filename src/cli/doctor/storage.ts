import { randomUUID } from 'node:crypto'
import { mkdir, rm, statfs, writeFile } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { text } from 'node:stream/consumers'
import type { Context } from '../../app/index.ts'
import { formatSize, hasHeicDecoder } from '../../features/files/index.ts'
import { S3Store } from '../../features/files/storage/s3-store.ts'
import { describeError } from '../../platform/errors/index.ts'
import { clause, type Finding } from './finding.ts'
import { examineVersions } from './versions.ts'

const LOW_SPACE_BYTES = 500 * 2 ** 20

/** Stores a test file as an upload is stored, through the data folder, and reads it back. */
async function roundTrip({ settings, files: { store } }: Context, name: string): Promise<void> {
  const path = join(settings.data, name)
  await mkdir(settings.data, { recursive: true, mode: 0o700 })
  try {
    await writeFile(path, name)
    await store.put(name, path)
    try {
      const stored = await store.read(name)
      if (!stored || (await text(stored)) !== name) throw new Error('a file did not come back as it was written')
    } finally {
      await store.delete(name)
    }
  } finally {
    await rm(path, { force: true })
  }
}

async function examineSpace(folder: string): Promise<Finding[]> {
  const { bavail, bsize } = await statfs(folder)
  if (bavail * bsize >= LOW_SPACE_BYTES) return []
  const message = `The disk of ${resolve(folder)} has ${formatSize(bavail * bsize)} free.`
  return [{ check: 'storage', status: 'warning', message, advice: 'Make room, or move MOOTHALL_DATA.' }]
}

async function examineDecoder(): Promise<Finding[]> {
  try {
    if (await hasHeicDecoder()) return []
  } catch (error) {
    const message = `Images cannot be read: ${clause(describeError(error))}.`
    const advice = 'Let this user start child processes, and install Moothall on the kind of system that runs it.'
    return [{ check: 'storage', status: 'problem', message, advice }]
  }
  const message = 'HEIC photos, as phones take them, are kept as plain files with no thumbnail.'
  const advice =
    'For thumbnails, run "npm install heic-decode" where Moothall is installed. Its decoder is under the LGPL.'
  return [{ check: 'storage', status: 'ok', message, advice }]
}

export async function examineStorage(context: Context): Promise<Finding[]> {
  const { data, files } = context.settings
  const place = files.s3 ? `the bucket ${files.s3.bucket}` : resolve(files.folder ?? join(data, 'uploads'))
  const name = `doctor-${randomUUID()}`
  try {
    await roundTrip(context, name)
  } catch (error) {
    const message = `Files cannot be kept in ${place}: ${clause(describeError(error))}.`
    const advice = files.s3
      ? 'Check the bucket, region and endpoint in "files.s3", and that the key may put, get and delete.'
      : 'Let this user write there and to the data folder, or set "files.folder" to another place.'
    return [{ check: 'storage', status: 'problem', message, advice }]
  }
  const message = `A file was written to ${place}, read back and deleted.`
  const { store } = context.files
  return [
    { check: 'storage', status: 'ok', message },
    ...(files.s3 && store instanceof S3Store ? await examineVersions(store, files.s3.bucket, name) : []),
    ...(await examineSpace(data)),
    ...(context.settings.features.files ? await examineDecoder() : []),
  ]
}
