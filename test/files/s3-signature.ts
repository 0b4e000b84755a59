import { createHash, createHmac } from 'node:crypto'

const AUTHORIZATION = /^AWS4-HMAC-SHA256 Credential=[^/]+\/([^,]+), ?SignedHeaders=([^,]+), ?Signature=(\w+)$/

const hmac = (key, text) => createHmac('sha256', key).update(text).digest()
const percent = (byte) => `%${byte.toString(16).toUpperCase().padStart(2, '0')}`
// S3 reads a plus sign as a space, in a path as well.
const canonical = (sent) =>
  decodeURIComponent(sent.replaceAll('+', ' ')).replace(/[^\w.~-]+/g, (run) =>
    [...Buffer.from(run)].map(percent).join(''),
  )

/** Signature version 4 as S3 checks it, from the request as it arrived. It shares no code with the store's signer. */
export function isSigned({ method, url, headers }, { secretAccessKey, region }) {
  const [, scope, names = '', signature] = AUTHORIZATION.exec(headers.authorization) ?? []
  const [time = '', payload] = [headers['x-amz-date'], headers['x-amz-content-sha256']]
  const required = Object.keys(headers).filter((name) => /^(host$|content-md5$|x-amz-)/.test(name))
  if (scope !== `${time.slice(0, 8)}/${region}/s3/aws4_request` || !payload) return false
  if (required.some((name) => !names.split(';').includes(name))) return false

  const [path, search = ''] = url.split('?')
  const query = search
    .split('&')
    .filter(Boolean)
    .map((pair) => pair.split('=').map(canonical))
    .sort(([one], [other]) => (one < other ? -1 : 1))
  const request = [
    method,
    path.split('/').map(canonical).join('/'),
    query.map(([name, value = '']) => `${name}=${value}`).join('&'),
    ...names.split(';').map((name) => `${name}:${headers[name]}`),
    '',
    names,
    payload,
  ]
  const digest = createHash('sha256').update(request.join('\n')).digest('hex')
  const key = scope.split('/').reduce(hmac, `AWS4${secretAccessKey}`)
  return hmac(key, ['AWS4-HMAC-SHA256', time, scope, digest].join('\n')).toString('hex') === signature
}
