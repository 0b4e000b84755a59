import type { Liquid } from 'liquidjs'
import { escapeHtml } from '../../../platform/markup/index.ts'
import { renderCalls, visitorOf } from '../calls/index.ts'
import type { Context } from '../context.ts'
import { gravatarUrl } from '../index.ts'

const GRAVATAR_SIZE = 48

/** A comment has no address to show, so its author's picture stands in, which is a Gravatar where that is on. */
function pictureOf(value: unknown, size: unknown): string {
  if (typeof value === 'string') return gravatarUrl(value, Number(size) || GRAVATAR_SIZE)
  return String((Object(value).author ?? Object(value)).picture ?? '')
}

export function addCommentFilters(context: Context, engine: Liquid): void {
  const render = renderCalls(visitorOf(context))
  const addHtmlFilter = (name: string, handler: (value: unknown, size?: unknown) => string | Promise<string>): void =>
    engine.registerFilter(name, { raw: true, handler })

  function avatar(value: unknown): Promise<string> {
    const { name = '', picture } = typeof value === 'string' ? { name: value } : (Object(value).author ?? Object(value))
    return render.avatar({ name: String(name), picture })
  }

  addHtmlFilter('comment_avatar', avatar)
  addHtmlFilter('xtd_comment_gravatar_url', (value, size) => escapeHtml(pictureOf(value, size)))
  addHtmlFilter('xtd_comment_gravatar', (value, size) => {
    const [picture, side] = [pictureOf(value, size), Number(size) || GRAVATAR_SIZE]
    return picture ? `<img src="${escapeHtml(picture)}" alt="" width="${side}" height="${side}">` : avatar(value)
  })
  // An object's `html` is not taken on trust, since any object can be piped in.
  addHtmlFilter('render_markup_comment', async (value) => {
    const { html } = Object(value)
    if (typeof html !== 'string') return render.markup(String(value ?? ''))
    return (await context.markup.render(html, { markup: 'html', remoteImages: true, lenient: true })).html
  })
}
