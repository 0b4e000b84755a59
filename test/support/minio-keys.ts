import { createCipheriv, createHash, pbkdf2Sync, randomBytes } from 'node:crypto'
import { AwsClient } from 'aws4fetch'

const PBKDF2_WITH_AES_GCM = 2
const LAST_FRAGMENT = 0x80

/** MinIO's admin API takes secrets encrypted with the caller's own, as a stream that here has one fragment. */
function encrypted(password, text) {
  const [salt, nonce] = [randomBytes(32), randomBytes(8)]
  const key = pbkdf2Sync(password, salt, 8192, 32, 'sha256')
  function seal(sequence, data, associated) {
    const cipher = createCipheriv('aes-256-gcm', key, Buffer.from([...nonce, sequence, 0, 0, 0]))
    cipher.setAAD(Buffer.from(associated))
    return Buffer.concat([cipher.update(data), cipher.final(), cipher.getAuthTag()])
  }
  const fragment = seal(1, text, [LAST_FRAGMENT, ...seal(0, '', [])])
  return Buffer.concat([salt, Buffer.from([PBKDF2_WITH_AES_GCM]), nonce, fragment])
}

/** The settings of a test's bucket, with a new key that may do only `actions`. */
export async function withKeyFor(s3, actions) {
  const [accessKey, secretKey] = [randomBytes(8).toString('hex'), randomBytes(16).toString('hex')]
  const Resource = [`arn:aws:s3:::${s3.bucket}`, `arn:aws:s3:::${s3.bucket}/*`]
  const policy = { Version: '2012-10-17', Statement: [{ Effect: 'Allow', Action: actions, Resource }] }
  const body = encrypted(s3.secretAccessKey, JSON.stringify({ policy, accessKey, secretKey }))
  const headers = { 'x-amz-content-sha256': createHash('sha256').update(body).digest('hex') }
  const client = new AwsClient({ ...s3, service: 's3' })
  const answer = await client.fetch(`${s3.endpoint}/minio/admin/v3/add-service-account`, {
    method: 'PUT',
    headers,
    body,
  })
  if (!answer.ok) throw new Error(`No key was made: ${await answer.text()}`)
  return { ...s3, accessKeyId: accessKey, secretAccessKey: secretKey }
}
