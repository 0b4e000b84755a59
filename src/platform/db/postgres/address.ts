import { describeError, MoothallError, systemCode } from '../../errors/index.ts'

/** pg reads these as `verify-full`, unlike psql, and prints a warning that is not JSON. */
const READ_AS_VERIFY_FULL = ['prefer', 'require', 'verify-ca']
const CERTIFICATE_FAULT = /CERT|UNABLE_TO_VERIFY/
const NO_TLS = 'The server does not support SSL connections'

/** The address with its TLS mode spelt as pg applies it. The certificate stays checked, unless the owner turns that off. */
export function addressForPg(url: string): string {
  const [base, query] = url.split(/\?(.*)/s)
  const params = new URLSearchParams(query)
  const asTyped = params.toString()
  // To psql this means the usual authorities, and is no file's name.
  if (params.get('sslrootcert') === 'system') {
    params.delete('sslrootcert')
    params.set('sslmode', 'verify-full')
  }
  const likePsql = params.get('uselibpqcompat') === 'true'
  if (!likePsql && READ_AS_VERIFY_FULL.includes(params.get('sslmode') ?? '')) params.set('sslmode', 'verify-full')
  return params.toString() === asTyped ? url : `${base}?${params}`
}

function remedyFor(cause: unknown): string {
  if (CERTIFICATE_FAULT.test(systemCode(cause) ?? '')) {
    return (
      "Unlike psql, Moothall checks the server's certificate for sslmode=require too. Add sslrootcert=FILE to DATABASE_URL, " +
      "with your provider's CA certificate. Or, to encrypt without checking as psql does, use sslmode=require&uselibpqcompat=true."
    )
  }
  if (describeError(cause).includes(NO_TLS)) return 'Turn TLS on in the server, or use sslmode=disable in DATABASE_URL.'
  return 'Check that it is running and that DATABASE_URL is right.'
}

export function unreachable(url: string, cause: unknown): MoothallError {
  const parsed = URL.parse(url)
  const withoutPassword = parsed ? `${parsed.host}${parsed.pathname}` : 'the address given'
  const message = `Cannot use PostgreSQL at ${withoutPassword}: ${describeError(cause)}. ${remedyFor(cause)}`
  return new MoothallError('database_unreachable', message, { status: 503, cause })
}
