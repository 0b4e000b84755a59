import { keep, recall } from './storage.ts'

const script = (document.currentScript ?? document.querySelector('script[src*="/embed.js"]')) as HTMLScriptElement

/** Moothall's public address, with a slash at its end. */
export const root = new URL('.', script.src)
/** On Moothall's own origin its cookies serve, and no token is kept. */
export const foreign = root.origin !== location.origin

/** A refusal that the server explained. */
export class Problem extends Error {
  declare code?: string
  declare field?: string
}

let ssoToken: string | undefined

/** A token from single sign-on lasts only for this page, so that signing out of the site signs out here. */
export function useSsoToken(token?: string): void {
  ssoToken = token
}

/** Made at a guest's first comment. By it they can edit, and see what is held. */
export function rememberGuest(): void {
  if (foreign && !recall('guest')) keep('guest', crypto.getRandomValues(new Uint32Array(5)).join('-'))
}

export async function ask(
  path: string,
  params: Record<string, string> | string[][] = {},
  body?: BodyInit,
): Promise<Response> {
  const url = new URL(path, root)
  for (const [name, value] of new URLSearchParams(params)) url.searchParams.append(name, value)
  const headers: Record<string, string> = { accept: 'application/json' }
  const token = ssoToken ?? recall<string>(root.href)
  const guest = recall<string>('guest')
  if (url.origin === root.origin) {
    if (token) headers.authorization = `Bearer ${token}`
    if (guest && foreign) headers['moothall-guest'] = guest
  }
  const response = await fetch(url, { method: body ? 'POST' : 'GET', headers, body })
  if (response.ok) return response
  const { detail, code, field } = await response.json()
  throw Object.assign(new Problem(detail), { code, field })
}

export async function askJson<Answer>(...request: Parameters<typeof ask>): Promise<Answer> {
  return (await ask(...request)).json()
}
