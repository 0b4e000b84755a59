import { isIP } from 'node:net'
import { normalEmail } from '../../../platform/mailer/index.ts'
import { cleanLine, RENDERER_VERSION, repairControlReferences, repairControls } from '../../../platform/markup/index.ts'
import { MAX_NAME_LENGTH } from '../../comments/index.ts'
import type { Context } from '../context.ts'
import { withFoldedSpoilers, withoutRedirects } from '../formats/disqus-markup.ts'
import { Pingback } from '../pingback.ts'
import type { Content } from './content.ts'
import type { ReactionRecord, Status } from './records.ts'

const DAY = 86_400_000
const MAX_WEBSITE_LENGTH = 2000
const MAX_VOTES = 1_000_000
const ODD_CHARACTER = /[^\t\n\x20-\x7e\xa0-\ud7ff\ue000-\uffff]/
const CONTROLS = /[^\P{Cc}\t\n]/gu

/** The columns of a comment that do not depend on its place in the tree. */
export interface Values {
  type: string
  site: string
  status: Status
  published_version: number | null
  likes: number
  dislikes: number
  top_rank: number
  created_at: number
  edited_at: number | null
  author_name: string
  author_email: string | null
  author_website: string | null
  author_ip: string | null
  markup: string
  renderer_version: number
  html: string
  source: string
}

export function sourceOf({ body }: Content): string {
  if (!ODD_CHARACTER.test(body)) return body
  return repairControls(body).toWellFormed().replace(/\r\n?/g, '\n').replace(CONTROLS, '')
}

/** Mail stays as it was typed. */
function repairedSource(content: Content, spoilerLabel: () => string): string {
  const source = sourceOf(content)
  if (content.markup === 'html') return withFoldedSpoilers(withoutRedirects(source, true), spoilerLabel)
  if (content.markup === 'markdown') return withoutRedirects(source, false)
  return content.markup === 'linebreaks' ? withoutRedirects(repairControlReferences(source), false) : source
}

function websiteOf(text: string | undefined): string | null {
  if (!text || text.length > MAX_WEBSITE_LENGTH) return null
  const url = URL.parse(/^[a-z][a-z0-9+-]*:/i.test(text) ? text : `http://${text}`)
  return url && /^https?:$/.test(url.protocol) && url.hostname.includes('.') && !url.username ? url.href : null
}

export async function valuesOf(
  { markup, sites, settings, catalogue }: Context,
  content: Content,
  { site, createdAt, reactions }: { site: string; createdAt: number; reactions: Pick<ReactionRecord, 'kind'>[] },
): Promise<Values> {
  const { status, ip } = content
  const say = (key: string): string => catalogue.translator(catalogue.negotiate())(key)
  const source = repairedSource(content, () => say('import.spoiler'))
  const remoteImages = sites.find(site)?.remoteImages
  const rendered = await markup.render(source, { markup: content.markup, remoteImages, lenient: true })
  const votes = (kind: string, counted = 0): number =>
    Math.min(Math.max(Math.trunc(counted), 0), MAX_VOTES) +
    reactions.filter((reaction) => reaction.kind === kind).length
  const [likes, dislikes] = [votes('like', content.likes), votes('dislike', content.dislikes)]
  const keepsIp = ip && createdAt > Date.now() - settings.comments.keepIpDays * DAY && isIP(ip)
  return {
    type: content.link ? Pingback.typeName : 'comment',
    site,
    status,
    published_version: status === 'published' || status === 'removed' ? 0 : null,
    likes,
    dislikes,
    top_rank: dislikes - likes,
    created_at: createdAt,
    edited_at: content.editedAt ?? null,
    author_name: cleanLine(repairControlReferences(content.name ?? ''), MAX_NAME_LENGTH) || say('import.anonymous'),
    author_email: (content.email && normalEmail(content.email)) || null,
    author_website: websiteOf(content.website),
    author_ip: keepsIp ? ip : null,
    markup: content.markup,
    renderer_version: RENDERER_VERSION,
    html: rendered.html,
    source,
  }
}
