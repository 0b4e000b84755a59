import type { Item } from 'feed'
import { PreparedBody } from '../../../http/index.ts'
import { escapeHtml, portableHtml } from '../../../platform/markup/index.ts'
import type { Call } from '../context.ts'

export const FEED_FORMATS = ['atom', 'rss'] as const
export type FeedFormat = (typeof FEED_FORMATS)[number]

export interface FeedEntry {
  /** It is the entry's id too, so it must never change. */
  link: string
  title: string
  author: string
  /** Sanitized. */
  html: string
  createdAt: Date
  editedAt?: Date | null
}

interface FeedContent {
  title: string
  link: string
  entries: FeedEntry[]
}

const FRESH_SECONDS = 60
/** XML 1.0 has no way to write these, and one of them makes a reader refuse the whole feed. */
const NOT_XML = /[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu

// The XML writer takes "&amp;" in a text for an ampersand that is escaped already.
const asText = (text: string): string => text.replaceAll('&', '&amp;')

function itemOf(format: FeedFormat, { link, title, author, html, createdAt, editedAt }: FeedEntry): Item {
  const content = portableHtml(html).replaceAll(']]>', ']]&gt;')
  const item = { link, date: editedAt ?? createdAt, published: createdAt, content }
  if (format === 'atom') return { ...item, title: escapeHtml(title), author: [{ name: asText(author) }] }
  // RSS's own author is an email address, and a title in CDATA could be ended by its text.
  const extensions = [
    { name: 'title', objects: { _text: asText(title) } },
    { name: 'dc:creator', objects: { _text: asText(author) } },
  ]
  return { ...item, title: '', description: item.content, extensions }
}

/** A removal changes a feed and leaves no date behind, so the ETag is its only validator. */
export async function answerFeed(call: Call, format: FeedFormat, content: FeedContent): Promise<Response> {
  const { title, link, entries } = content
  const { Feed } = await import('feed')
  const items = entries.map((entry) => itemOf(format, entry))
  const feed = new Feed({
    id: asText(call.url.href),
    feed: call.url.href,
    title: asText(title),
    // Readers take RSS's description for HTML.
    description: asText(format === 'rss' ? escapeHtml(title) : title),
    link,
    language: call.viewer.locale,
    updated: new Date(Math.max(0, ...items.map(({ date }) => date.getTime()))),
    generator: 'Moothall',
  })
  for (const item of items) feed.addItem(item)

  const xml = (format === 'atom' ? feed.atom1() : feed.rss2()).replace(NOT_XML, '')
  return new PreparedBody(xml, `application/${format}+xml; charset=utf-8`).answer(call.request, {
    'cache-control': call.viewer.person ? 'private, no-cache' : `public, max-age=${FRESH_SECONDS}`,
    vary: 'Accept-Encoding, Accept-Language, Authorization, Cookie',
  })
}
