import { foreign } from './server.ts'

export type Params = Record<string, string>

/** A fragment, unless it starts with `#/` or `#!`. The server knows whether such a route makes another page. */
const NOT_A_ROUTE = /#(?![/!]).*/

export function attributesOf(element: Element, names: string[]): Params {
  return Object.fromEntries(names.map((name) => [name, element.getAttribute(name)]).filter(([, value]) => value))
}

/** What an element's comments are about. Unless it says otherwise, that is the page at `address`. */
export function targetOf(element: Element, address = location.href): Params {
  const target = attributesOf(element, ['url', 'identifier', 'type', 'key', 'site', 'thread'])
  // For an object on another origin, the page's address still names the site and gives mail a link.
  if (target.url || !(target.thread || (target.type && !foreign))) {
    target.url = new URL(target.url ?? address, document.baseURI).href.replace(NOT_A_ROUTE, '')
  }
  return target
}

export function languageOf(element: Element): Params {
  const lang = element.closest<HTMLElement>('[lang]')?.lang
  return lang ? { lang } : {}
}

/** Sent with a comment, and kept if it is the page's first. */
export function aboutPage(element: Element): Params {
  const meta = (name: string): string | undefined =>
    document.querySelector<HTMLMetaElement>(`meta[property="${name}"]`)?.content
  // An element that names another page knows nothing of that one's title.
  const { pathname, hash } = new URL(targetOf(element).url ?? location.href)
  const own = pathname === location.pathname && (!hash || hash === location.hash)
  return {
    title: element.getAttribute('page-title') ?? (own ? (meta('og:title') ?? document.title) : ''),
    publishedAt: element.getAttribute('published') ?? (own ? (meta('article:published_time') ?? '') : ''),
  }
}
