import type { S3Store } from '../../features/files/storage/s3-store.ts'
import type { Finding } from './finding.ts'

const REMEDY =
  'Give the bucket a lifecycle rule that deletes noncurrent versions after a day (NoncurrentVersionExpiration). ' +
  'At Backblaze B2, choose to keep only the last version.'

/** Whether the bytes of erased files stay in the bucket. `probeKey` is an object that may be deleted. */
export async function examineVersions(store: S3Store, bucket: string, probeKey: string): Promise<Finding[]> {
  // A key may lack the right to ask either question, and some providers do not know them.
  const versioning = await store.versioning().catch(() => undefined)
  const keepsVersions = versioning === undefined ? await store.deleteLeavesMarker(probeKey) : versioning !== ''
  if (!keepsVersions) {
    if (versioning === '') return []
    const message = `The bucket ${bucket} did not say whether it keeps old versions, but a deletion left no sign of one.`
    const advice = 'To be sure that erased files are gone, give the key s3:GetBucketVersioning.'
    return [{ check: 'storage', status: 'ok', message, advice }]
  }

  const keeps =
    versioning === 'Suspended'
      ? `The bucket ${bucket} keeps the versions from before its versioning was suspended`
      : `The bucket ${bucket} keeps old versions`
  const days = await store.daysOldVersionsStay().catch(() => undefined)
  if (days !== undefined && Number.isFinite(days)) {
    const message = `${keeps}. A lifecycle rule removes erased files after ${days} ${days === 1 ? 'day' : 'days'}.`
    return [{ check: 'storage', status: 'ok', message }]
  }
  const [message, advice] =
    days === undefined
      ? [
          `${keeps}, so erased files stay in it unless a lifecycle rule removes them. Its rules could not be read.`,
          `${REMEDY} To have that checked here, give the key s3:GetLifecycleConfiguration.`,
        ]
      : [`${keeps}, so erased files stay in it.`, REMEDY]
  return [{ check: 'storage', status: 'warning', message, advice }]
}
