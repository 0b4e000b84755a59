import S3rver from 's3rver'
import { onTestFinished } from 'vitest'
import { temporaryFolder } from '../support/ground.ts'
import { isSigned } from './s3-signature.ts'

const ACCOUNT = { accessKeyId: 'S3RVER', secretAccessKey: 'S3RVER', region: 'eu-west-1' }

/** s3rver takes any version 4 signature by itself. */
function checkSignature(context, next) {
  if (isSigned(context.req, ACCOUNT)) return next()
  context.status = 403
  context.body = '<Error><Code>SignatureDoesNotMatch</Code></Error>'
}

/** Starts an S3 server on loopback for this test, and gives the settings that reach it. */
export async function startS3() {
  const server = new S3rver({
    address: '127.0.0.1',
    port: 0,
    silent: true,
    directory: temporaryFolder(),
    configureBuckets: [{ name: 'uploads' }],
  })
  server.middleware.unshift(checkSignature)
  const { port } = await server.run()
  onTestFinished(() => {
    server.httpServer.closeAllConnections()
    return server.close()
  })
  return { ...ACCOUNT, endpoint: `http://127.0.0.1:${port}`, bucket: 'uploads', prefix: 'talk' }
}
