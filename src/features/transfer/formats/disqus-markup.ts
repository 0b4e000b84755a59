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

/** A `<details>` opens by keyboard and without scripts. It is a block, so it takes the place of a paragraph's tag. */
export function withFoldedSpoilers(html: string, label: () => string): string {
  if (!/<spoiler/i.test(html)) return html
  return html
    .replace(/(?:<p>\s*)?<spoiler(?:\s[^<>]*)?>/gi, () => `<details><summary>${escapeHtml(label())}</summary>`)
    .replace(/<\/spoiler>(?:\s*<\/p>)?/gi, '</details>')
}

/** Disqus stores `@username:disqus`, or a link to a profile, and shows the person's name. */
export function withNamedMentions(html: string, nameOf: (username: string) => string): string {
  if (!/:(?:disqus|twitter|facebook|google)/i.test(html)) return html
  return html.replace(MENTION, (found, _code, linked?: string, username?: string) => {
    if (linked) return `@${linked}`
    return username ? `@${escapeHtml(nameOf(username))}` : found
  })
}
