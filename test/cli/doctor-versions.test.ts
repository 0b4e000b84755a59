import { createHash } from 'node:crypto'
import { AwsClient } from 'aws4fetch'
import { describe, expect, it } from 'vitest'
import { examineStorage } from '../../src/cli/doctor/storage.ts'
import { emptyBucket, HAS_S3 } from '../support/buckets.ts'
import { withKeyFor } from '../support/minio-keys.ts'
import { startMoothall } from '../support/server.ts'

const NEEDED = ['s3:GetObject', 's3:PutObject', 's3:DeleteObject', 's3:ListBucket']

async function configure(s3, part, body) {
  const headers = { 'content-md5': createHash('md5').update(body).digest('base64') }
  const client = new AwsClient({ ...s3, service: 's3' })
  const answer = await client.fetch(`${s3.endpoint}/${s3.bucket}?${part}`, { method: 'PUT', headers, body })
  expect(await answer.text()).toBe('')
}

const setVersioning = (s3, status) =>
  configure(s3, 'versioning', `<VersioningConfiguration><Status>${status}</Status></VersioningConfiguration>`)

function setRule(s3, { status = 'Enabled', filter = '<Prefix>talk/</Prefix>', spared = '' }) {
  const action = `<NoncurrentVersionExpiration><NoncurrentDays>3</NoncurrentDays>${spared}</NoncurrentVersionExpiration>`
  const rule = `<Rule><ID>old</ID><Status>${status}</Status><Filter>${filter}</Filter>${action}</Rule>`
  return configure(s3, 'lifecycle', `<LifecycleConfiguration>${rule}</LifecycleConfiguration>`)
}

async function doctorFor(s3) {
  const { context } = await startMoothall('sqlite', { files: { s3 } })
  return async () => {
    const about = (await examineStorage(context)).filter(({ message }) => message.startsWith('The bucket'))
    return about.map(({ status, message, advice }) => `${status}: ${message} ${advice ?? ''}`).join()
  }
}

describe.runIf(HAS_S3)('doctor, on erased files in a bucket', () => {
  it('warns while versions are kept, until a rule removes all of ours', async () => {
    const s3 = await emptyBucket()
    const doctor = await doctorFor(s3)
    expect(await doctor()).toBe('')
    await setVersioning(s3, 'Suspended')
    expect(await doctor()).toMatch(/^warning: .* before its versioning was suspended/)
    await setVersioning(s3, 'Enabled')
    expect(await doctor()).toMatch(/^warning: .* erased files stay in it\. .*NoncurrentVersionExpiration/)

    for (const tooNarrow of [
      { status: 'Disabled' },
      { filter: '<Prefix>talk/thumbnails/</Prefix>' },
      { filter: '<Tag><Key>kind</Key><Value>log</Value></Tag>' },
      { spared: '<NewerNoncurrentVersions>1</NewerNoncurrentVersions>' },
    ]) {
      await setRule(s3, tooNarrow)
      expect(await doctor()).toMatch(/^warning: .* erased files stay in it\./)
    }
    await setRule(s3, {})
    expect(await doctor()).toMatch(/^ok: .* after 3 days/)
  })

  it('judges by a deletion where the key may not ask', async () => {
    const s3 = await emptyBucket()
    const doctor = await doctorFor(await withKeyFor(s3, NEEDED))
    expect(await doctor()).toMatch(/^ok: .* did not say .*s3:GetBucketVersioning/)
    await setVersioning(s3, 'Enabled')
    expect(await doctor()).toMatch(/^warning: .* could not be read\. .*s3:GetLifecycleConfiguration/)
  })
})
