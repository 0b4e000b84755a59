import { escapeHtml } from '../../../platform/markup/index.ts'
import { decodeEntities } from '../input/html-text.ts'

// Redirects and spoilers also come in exports of other systems, to which a site once moved its comments from Disqus.

const REDIRECTOR = String.raw`(?:https?:)?//(?:disq\.us|redirect\.disqus\.com)/(?:url)?\?`
const REDIRECT = new RegExp(String.raw`${REDIRECTOR}[\w%&;=.:/~*+-]*[\w%/-]`, 'gi')
/** Disqus shortens the address that a link shows, and then it is no use. */
const SHORTENED_REDIRECT = /(<a [^<>]*?href="([^"<>]*)"[^<>]*>)(?:https?:\/\/)?disq\.us\/[^<>]*(?:\.\.\.|…)(?=<\/a>)/gi
/** After the target. Digits alone are a port. */
const SIGNATURE = /:(?!\d+$)[\w-]+$/
const MENTION =
  /<(code|pre)\b(?:(?!<\1\b).)*?<\/\1>|<a\s[^<>]*data-dsq-mention=[^<>]*>@?([^<>]*)<\/a>|<[^<>]*>|(?<![\w@])@([\w.-]+):(?:disqus|twitter|facebook|google)\b/gis
const PARAGRAPH = /<p(?:\s[^<>]*)?>([^<]*(?:<(?!\/?p\b)[^<]*)*)<\/p>/gi

function targetOf(redirect: string): string | undefined {
  const query = new URLSearchParams(decodeEntities(redirect.slice(redirect.indexOf('?'))))
  const url = query.get('url') ?? ''
  const target = query.has('key') ? url : url.replace(SIGNATURE, '')
  return /^https?:\/\//i.test(target) ? target.replace(/[\s"<>]/g, encodeURIComponent) : undefined
}

/** Links lead straight to their targets, which stay when Disqus goes. */
export function withoutRedirects(body: string, isHtml: boolean): string {
  if (!/disq\.us|redirect\.disqus/i.test(body)) return body
  return body.replace(SHORTENED_REDIRECT, '$1$2').replace(REDIRECT, (redirect) => {
    const target = targetOf(redirect)
    if (!target) return redirect
    return isHtml ? escapeHtml(target) : target
  })
}

/** A `<p>` cannot hold a `<details>`, so it loses its tags. An empty one parts it from its neighbours where need be. */
function withSpoilersOutsideParagraphs(html: string): string {
  return html
    .replace(PARAGRAPH, (paragraph, inner: string) =>
      /<\/?spoiler/i.test(inner) ? `<p></p>${inner}<p></p>` : paragraph,
    )
    .replace(/<p><\/p>(?=\s*(?:<p>|$))/g, '')
    .replace(/(^|<\/p>)\s*<p><\/p>/g, '$1')
}

/** A `<details>` opens by keyboard and without scripts. The style sheet keeps one of this class in its sentence. */
export function withFoldedSpoilers(html: string, label: () => string): string {
  if (!/<spoiler/i.test(html)) return html
  const start = `<details class="mh-spoiler"><summary>${escapeHtml(label())}</summary>`
  return withSpoilersOutsideParagraphs(html)
    .replace(/<spoiler(?:\s[^<>]*)?>/gi, () => start)
    .replace(/<\/spoiler>/gi, '</details>')
}

/** Disqus stores `@username:disqus`, or a link to a profile, and shows the person's name. */
export function withNamedMentions(html: string, nameOf: (username: string) => string): string {
  if (!/:(?:disqus|twitter|facebook|google)/i.test(html)) return html
  return html.replace(MENTION, (found, _code, linked?: string, username?: string) => {
    if (linked) return `@${linked}`
    return username ? `@${escapeHtml(nameOf(username))}` : found
  })
}
