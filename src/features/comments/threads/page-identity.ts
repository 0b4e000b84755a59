import type { Site } from '../../../platform/sites/index.ts'

type PageRules = Pick<Site, 'keepQuery' | 'hashRoutes'>

const ROUTE_MARK = /^#(!\/?|\/)/

/** Escapes that are not UTF-8 stay as they are, in one letter case. So does a slash, since it would add a level. */
function decodeSegment(segment: string): string {
  const decoded = segment.replace(/(%[0-9a-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes).replace(/[/?%\p{Cc}]/gu, encodeURIComponent)
    } catch {
      return escapes.toUpperCase()
    }
  })
  return decoded.replace(/%(?![0-9A-F]{2})/g, '%25').normalize()
}

function keptQuery(site: PageRules, url: URL): string {
  if (!url.search) return ''
  const kept = [...new Set(site.keepQuery)].sort().flatMap((name) => {
    const value = url.searchParams.get(name)
    return value ? [[name, value.normalize()] as [string, string]] : []
  })
  return kept.length > 0 ? `?${new URLSearchParams(kept)}` : ''
}

function pathKey(site: PageRules, url: URL): string {
  const segments = url.pathname.split('/').filter(Boolean).map(decodeSegment)
  if (segments.at(-1) === 'index.html') segments.pop()
  return `/${segments.join('/')}${keptQuery(site, url)}`
}

/** A single-page app's route, as in `#/soup` or `#!/soup`, read as an address of its own. */
export function routeOf(url: URL): URL | undefined {
  return ROUTE_MARK.test(url.hash) ? new URL(`https://route.invalid/${url.hash.replace(ROUTE_MARK, '')}`) : undefined
}

/** The route in one spelling. The front route is the page itself, so it keeps its thread when `hashRoutes` is turned on. */
function routeKey(site: PageRules, url: URL): string {
  const route = routeOf(url)
  const key = route ? pathKey(site, route) : '/'
  return key === '/' ? '' : `#${key}`
}

/** What tells a page from the others of its site, however its address is spelt. */
export function pageKey(site: PageRules, url: URL): string {
  return pathKey(site, url) + (site.hashRoutes ? routeKey(site, url) : '')
}

/**
 * The address to link to: as the site spells it, without tracking parameters and the like. A thread that has a name of
 * its own, an identifier or an object's key, keeps its route whatever the site's setting.
 */
export function pageAddress(site: PageRules, url: URL, hasOwnName = false): string {
  const route = site.hashRoutes || hasOwnName ? routeOf(url) : undefined
  const fragment = route ? url.hash.replace(/(?<=.)[?#].*/, '') + keptQuery(site, route) : ''
  return url.origin + url.pathname + keptQuery(site, url) + fragment
}

/** A link to a comment on a page. A route fills the fragment, and its router may not expect more, so the query is used. */
export function linkToComment(address: string, commentId: number): string {
  const url = new URL(address)
  if (routeOf(url)) url.searchParams.set('mh-comment', String(commentId))
  else url.hash = `comment-${commentId}`
  return url.href
}
