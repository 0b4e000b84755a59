import { cleanLine } from '../../../platform/markup/index.ts'
import type { Site } from '../../../platform/sites/index.ts'
import { identifierName, MAX_TITLE_LENGTH, PAGE, pageAddress, pageKey, type Subject } from '../../comments/index.ts'
import type { Context } from '../context.ts'
import type { PageRecord } from './records.ts'
import type { Rewrite } from './rewrite.ts'

const MAX_NAME_BYTES = 2000
const NO_ORIGIN = 'https://origin.invalid'
const TRACKING = /^(utm_|_|mc_)|clid$|^(ref|source|amp|m|replytocom|share)$/
const QUERY_OF_ROUTE = /^#[!/][^?#]*\?([^#]*)/

/** A page's address, and the site that it names by itself. */
export interface Address {
  url: URL | undefined
  /** Undefined for a path alone. */
  origin: string | undefined
  site: Site | undefined
}

export interface Located extends Subject {
  closed: boolean
  /** The parts of the address that page identity ignores, yet which may be what tells this page from another. */
  ignored: string
  /** The key that a page with an identifier will have if its site turns on `hashRoutes`. */
  routedKey?: string
  /** The keys that the page would have with another `hashRoutes`, or a shorter `keepQuery`. */
  otherKeys: string[]
}

function parseAddress(text: string): URL | undefined {
  const lacksScheme = /^(?:localhost|(?:[\w-]+\.)+(?!html?\b|php\b|aspx?\b)[a-z]{2,})(?::\d+)?(?:[/?#]|$)/i.test(text)
  const url = URL.parse(lacksScheme ? `https://${text}` : text, NO_ORIGIN)
  if (!url || /^https?:$/.test(url.protocol)) return url ?? undefined
  // Disqus records a thread wherever its script ran, as in a file: preview.
  return URL.parse(`/${url.pathname.replace(/^\/+/, '')}${url.search}${url.hash}`, NO_ORIGIN) ?? undefined
}

export function addressOf({ sites, comments }: Context, page: PageRecord, rewrite: Rewrite): Address {
  const url = page.url ? parseAddress(rewrite(page.url)) : undefined
  const origin = url?.origin === NO_ORIGIN ? undefined : url?.origin
  const declared = comments.targetTypes.get(page.type ?? PAGE)?.site
  return { url, origin, site: declared ? sites.find(declared) : sites.at(origin ?? page.origin ?? '') }
}

/** The route that the site's page keys leave out, in one spelling. */
function ignoredRoute(site: Site, url: URL): string {
  return url.hash && pageKey({ ...site, hashRoutes: true }, url).slice(pageKey(site, url).length)
}

/** A query and then a route, either of which may be missing. */
function ignoredParts(site: Site, url: URL): string {
  const inRoute = new URLSearchParams(QUERY_OF_ROUTE.exec(url.hash)?.[1])
  const dropped = [...url.searchParams, ...inRoute].filter(
    ([name]) => !site.keepQuery.includes(name) && !TRACKING.test(name),
  )
  return (dropped.length > 0 ? `?${new URLSearchParams(dropped)}` : '') + ignoredRoute(site, url)
}

function otherKeysOf(site: Site, url: URL, key: string): string[] {
  if (!url.hash && !url.search) return []
  const kept = site.keepQuery
  const queries = [kept, [], ...kept.map((name) => kept.filter((other) => other !== name))]
  const keys = queries.flatMap((keepQuery) =>
    [true, false].map((hashRoutes) => pageKey({ keepQuery, hashRoutes }, url)),
  )
  return [...new Set(keys)].filter((other) => other !== key).flatMap((other) => storable(other) ?? [])
}

function storable(name: string | undefined): string | undefined {
  return name && Buffer.byteLength(name) <= MAX_NAME_BYTES ? name.toWellFormed().replaceAll('\0', '') : undefined
}

/** What the page's thread is about, unless the record names nothing that could be found again. */
export function locate(site: Site, page: PageRecord, { url, origin }: Address): Located | undefined {
  const typed = page.type && page.type !== PAGE && page.key
  const identifier = typed ? undefined : storable(page.identifier)
  const key = typed
    ? storable(page.key)
    : (storable(url && pageKey(site, url)) ?? (identifier && identifierName(identifier)))
  if (!key) return undefined
  const route = url && identifier ? ignoredRoute(site, url) : ''
  return {
    site: site.id,
    type: typed ? cleanLine(page.type ?? '', 100) : PAGE,
    key,
    identifier,
    url: url && pageAddress(site, url, Boolean(typed || identifier)).slice(origin ? 0 : NO_ORIGIN.length),
    title: cleanLine(page.title ?? '', MAX_TITLE_LENGTH) || null,
    publishedAt: page.publishedAt === undefined ? null : new Date(page.publishedAt),
    closed: page.closed ?? false,
    ignored: url && !typed ? ignoredParts(site, url) : '',
    routedKey: route ? storable(key + route) : undefined,
    otherKeys: url && !typed ? otherKeysOf(site, url, key) : [],
  }
}
