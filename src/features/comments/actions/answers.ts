import type { Call } from '../context.ts'
import type { CommentEvent } from '../events.ts'
import { titleOf } from '../posting/confirmation-mail.ts'
import { backLink, landingOf } from '../routes/landing.ts'
import { listData, renderItems } from '../routes/list.ts'

/** A small form or list about one comment. The widget sets it into the comment, and a browser gets it as a page. */
export async function showPanel(call: Call, name: string, found: CommentEvent, values = {}): Promise<Response> {
  const { comment, thread } = found
  const template = `comments/panels/${name}`
  const cancel = landingOf(call, thread, comment.id)
  const data = { ...values, action: call.url.href, cancel, error: call.problem?.text }
  if (call.wantsJson)
    return Response.json({ html: await call.context.templates.html(template, data, call.viewer.locale) })
  const listed = await listData(call, thread, [comment])
  return call.page('pages/panel', { ...listed, ...data, template, title: titleOf(thread) })
}

/** The widget swaps the comment for its new state. A browser goes back to it, or is shown `notice`. */
export async function showChanged(call: Call, { comment, thread }: CommentEvent, notice?: string): Promise<Response> {
  if (call.wantsJson) {
    return Response.json({
      html: await renderItems(call, thread, [comment]),
      heading: call.t('comments.count', { count: thread.count }),
      notice: notice && call.t(`${notice}.text`),
    })
  }
  if (notice) return call.notice(notice, { link: backLink(call, thread) })
  return call.redirect(landingOf(call, thread, comment.id))
}
