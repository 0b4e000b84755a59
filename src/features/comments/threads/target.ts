import { MoothallError } from '../../../platform/errors/index.ts'
import { cleanLine } from '../../../platform/markup/index.ts'
import { type Site, unknownOrigin } from '../../../platform/sites/index.ts'
import type { Context } from '../context.ts'
import { invalid } from '../errors.ts'
import { typeName } from '../settings.ts'
import { pageAddress, pageKey } from './page-identity.ts'

export const PAGE = 'page'
export const MAX_TITLE_LENGTH = 200
const MAX_URL_LENGTH = 8000
/** A name is indexed, and PostgreSQL's index entries hold about 2,700 bytes. */
const MAX_KEY_BYTES = 2000

/** What a conversation is about: `{ url }`, or `{ type, key }`. */
export interface Target {
  url?: string
  /** A page's own name, or the one that it had in Disqus. It wins over the path. */
  identifier?: string
  type?: string
  key?: string | number | bigint
  site?: string
  title?: string
  publishedAt?: Date | string | number
}

/** A target with its site found and its address in normal form. */
export interface Subject {
  site: string
  type: string
  key: string
  identifier?: string | null
  url?: string | null
  title?: string | null
  publishedAt?: Date | null
}

export const keyName = ({ type, key }: Pick<Subject, 'type' | 'key'>): string => `${type}:${key}`
export const identifierName = (identifier: string): string => `#${identifier}`

export function asDate(value: Date | string | number | null | undefined): Date | null {
  const date = new Date(value ?? Number.NaN)
  return Number.isNaN(date.getTime()) ? null : date
}

function checkedKey(field: string, key: string): string {
  if (Buffer.byteLength(key) <= MAX_KEY_BYTES) return key
  throw invalid(field, 'invalid_target', `"${field}" is longer than ${MAX_KEY_BYTES} bytes.`)
}

function locatePage({ sites }: Context, address: string): { site: Site; url: URL } {
  if (address.length > MAX_URL_LENGTH)
    throw invalid('url', 'invalid_target', `"url" is longer than ${MAX_URL_LENGTH} characters.`)
  const url = URL.parse(address)
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw invalid('url', 'invalid_target', '"url" must be a page\'s whole address, such as https://blog.example/post.')
  }
  const site = sites.at(url)
  if (!site) throw unknownOrigin(url.origin)
  return { site, url }
}

function objectSubject(context: Context, target: Target, type: string): Subject {
  const declared = context.comments.targetTypes.get(type)
  // Until a type is declared any is taken, so that imported ones can be read. After that an unknown one is an error.
  const closedSet = Object.keys(context.settings.types).some((name) => name !== PAGE)
  if (!declared && (closedSet || !typeName.safeParse(type).success)) {
    const message = `There is no target type "${cleanLine(type, 100)}". Declare it in the "types" setting.`
    throw new MoothallError('unknown_type', message, { status: 404, field: 'type' })
  }
  const key = checkedKey('key', String(target.key ?? ''))
  if (!key) throw invalid('key', 'invalid_target', '"type" needs a "key" beside it.')
  const page = target.url ? locatePage(context, target.url) : undefined
  const siteId = declared?.site ?? page?.site.id ?? target.site
  const site = siteId ? context.sites.get(siteId) : context.sites.first
  return { site: site.id, type, key, url: page && pageAddress(page.site, page.url, true) }
}

function pageSubject(context: Context, target: Target): Subject {
  const identifier = checkedKey('identifier', target.identifier?.trim() ?? '') || null
  if (target.url) {
    const { site, url } = locatePage(context, target.url)
    const key = checkedKey('url', pageKey(site, url))
    return { site: site.id, type: PAGE, key, identifier, url: pageAddress(site, url, identifier !== null) }
  }
  if (!identifier)
    throw invalid('url', 'invalid_target', 'Name the page with "url", or the object with "type" and "key".')
  const site = target.site ? context.sites.get(target.site) : context.sites.first
  return { site: site.id, type: PAGE, key: identifierName(identifier), identifier }
}

export function subjectOf(context: Context, target: Target): Subject {
  const subject =
    target.type && target.type !== PAGE ? objectSubject(context, target, target.type) : pageSubject(context, target)
  subject.title = (target.title && cleanLine(target.title, MAX_TITLE_LENGTH)) || null
  subject.publishedAt = target.publishedAt ? asDate(target.publishedAt) : null
  return subject
}
