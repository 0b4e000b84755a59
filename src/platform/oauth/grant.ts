export interface OAuth {
  tokenUrl: string
  /** The fields of the token request (RFC 6749, sections 4.4 and 6). */
  grant: Record<string, string>
}

export const OAUTH_OPTIONS = ['client_id', 'client_secret', 'refresh_token', 'tenant_id', 'token_url']

const GOOGLE_TOKEN_URL = 'https://oauth2.googleapis.com/token'
const USER_PERMISSIONS = { imap: 'IMAP.AccessAsUser.All', smtp: 'SMTP.Send' }

/** Microsoft's national clouds: their mail servers, where each signs in, and the resource that tokens are for. */
const NATIONAL_CLOUDS = [
  { server: /\.office365\.us$/i, login: 'login.microsoftonline.us', resource: 'outlook.office365.us' },
  { server: /(^|\.)partner\.outlook\.cn$/i, login: 'login.chinacloudapi.cn', resource: 'partner.outlook.cn' },
]

export function isLoopback(host: string): boolean {
  return /^(?:localhost|127(?:\.\d+){3}|\[?::1\]?)$/.test(host)
}

/** Reads the options in a mail server's address. Gives advice, as text, if they will not do. */
export function readOAuth(
  provider: 'google' | 'microsoft',
  protocol: keyof typeof USER_PERMISSIONS,
  { searchParams, hostname }: URL,
): OAuth | string {
  // No token has a space, so one is a "+" that was pasted without encoding.
  const option = (name: string): string => (searchParams.get(name) ?? '').replaceAll(' ', '+')
  const given = ['client_id', 'client_secret', 'refresh_token'].filter(option)
  const isGoogle = provider === 'google'
  const asUser = isGoogle || given.includes('refresh_token')
  const needed = ['client_id', ...(asUser ? ['refresh_token'] : ['client_secret', 'tenant_id'])]
  const missing = [...needed, ...(isGoogle ? ['client_secret'] : [])].filter((name) => !option(name))
  if (missing.length > 0) return `To sign in with OAuth 2 it also needs: ${missing.join(', ')}.`

  const worldwide = { login: 'login.microsoftonline.com', resource: `outlook.${asUser ? 'office' : 'office365'}.com` }
  const { login, resource } = NATIONAL_CLOUDS.find(({ server }) => server.test(hostname)) ?? worldwide
  const tenant = encodeURIComponent(option('tenant_id') || 'common')
  const tokenUrl = option('token_url') || (isGoogle ? GOOGLE_TOKEN_URL : `https://${login}/${tenant}/oauth2/v2.0/token`)
  const url = URL.canParse(tokenUrl) ? new URL(tokenUrl) : undefined
  if (url?.protocol !== 'https:' && !(url?.protocol === 'http:' && isLoopback(url.hostname))) {
    return '"token_url" must start with https://.'
  }
  const permission = asUser ? `${USER_PERMISSIONS[protocol]} offline_access` : '.default'
  const grant = {
    grant_type: asUser ? 'refresh_token' : 'client_credentials',
    ...Object.fromEntries(given.map((name) => [name, option(name)])),
    ...(isGoogle ? {} : { scope: `https://${resource}/${permission}` }),
  }
  return { tokenUrl, grant }
}
