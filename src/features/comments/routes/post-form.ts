import { answerOnce } from '../../../http/forms/once.ts'
import { type Problem, parseInput, readBody, rememberGuest } from '../../../http/index.ts'
import { specific } from '../../../platform/templates/index.ts'
import { viewerAt } from '../../../platform/viewer/index.ts'
import { type Call, type Route, route } from '../context.ts'
import { titleOf } from '../posting/confirmation-mail.ts'
import type { Posted } from '../posting/post.ts'
import { checkMayReply } from '../posting/validate.ts'
import { addressOfComment, canSeeContent, findComment, loadComment } from '../reading/find-comment.ts'
import type { Thread } from '../threads/thread.ts'
import { type FormOptions, formData } from './form.ts'
import { backLink, cameFromThreadPage, onHostPage, onThreadPage } from './landing.ts'
import { listData, renderItems } from './list.ts'
import { type PostBody, postBody, postFields } from './schemas.ts'
import { submit } from './submit.ts'
import { isThreadPage, threadOf } from './target.ts'
import { preview } from './thread-api.ts'

/** The form on a page of its own: to reply, to preview, or to try again. */
async function formPage(call: Call, thread: Thread, options: FormOptions, extras: object = {}): Promise<Response> {
  const { parentId, next } = options
  const parent = parentId ? await findComment(call.context, parentId, call.viewer).catch(() => undefined) : undefined
  const quoted = parent?.thread.id === thread.id ? [parent.comment] : []
  const data = { ...(await listData(call, thread, quoted)), ...formData(call, thread, options), ...extras }
  const page = { ...data, title: titleOf(thread), back: backLink(call, thread, next) }
  return call.page(specific('pages', 'write', thread.type), page)
}

function asSent(call: Call, body: PostBody): FormOptions {
  return { parentId: body.parentId, values: body, next: call.safeNext(typeof body.next === 'string' ? body.next : '') }
}

async function answerWidget(call: Call, thread: Thread, posted: Posted, { email }: PostBody): Promise<Response> {
  const { comment, status, receipt } = posted
  const seen = comment && canSeeContent(viewerAt(call.viewer, thread.site), comment)
  const stored = seen ? await loadComment(call.context, comment.id) : undefined
  return Response.json({
    html: stored && (await renderItems(call, stored.thread, [stored.comment])),
    heading: stored && call.t('comments.count', { count: stored.thread.count }),
    notice: status === 'published' ? undefined : call.t(`posted.${status}.text`, { email }),
    receipt,
  })
}

async function answerBrowser(call: Call, found: Thread, posted: Posted, body: PostBody): Promise<Response> {
  const { comment, status } = posted
  const sent = asSent(call, body)
  const { next } = sent
  const thread = { ...found, id: comment?.threadId ?? found.id }
  const link = backLink(call, thread, next)
  if (status === 'unconfirmed') {
    const [title, text] = [call.t('posted.unconfirmed.title'), call.t('posted.unconfirmed.text', { email: body.email })]
    return call.page('pages/check-mail', { ...formData(call, thread, sent), title, text, link })
  }
  if (!comment || status === 'pending') return call.notice('posted.pending', { link })
  if (next && !isThreadPage(call.context.url, next)) return call.redirect(onHostPage(next, thread, comment.id))
  // The page's widget may need the scripts that this writer is doing without.
  const hasOwnPage = !next && call.context.comments.targetTypes.get(thread.type)?.permalink
  const own = hasOwnPage && addressOfComment(call.context, thread, comment.id)
  return call.redirect(own || onThreadPage(call, thread, comment.id))
}

const isMultipart = ({ request }: Call): boolean =>
  /^multipart\/form-data/i.test(request.headers.get('content-type') ?? '')

/** Reads a comment form, with or without files, and leaves its fields in `call.typed`. */
export async function readForm(call: Call): Promise<PostBody> {
  const { readMultipart } = call.context.commentPages
  const fields = await (isMultipart(call) && readMultipart ? readMultipart(call) : readBody(postFields, call))
  for (const [name, value] of isMultipart(call) ? Object.entries(Object(fields)) : []) {
    for (const each of [value].flat()) if (typeof each === 'string') call.typed.append(name, each)
  }
  // A browser that filled it in by itself must get it back empty.
  call.typed.delete('honeypot')
  return parseInput(postBody, fields)
}

async function refusedFormPage(call: Call, { text, field }: Problem): Promise<Response | undefined> {
  const body = call.body as PostBody | undefined
  if (!body) return undefined
  const options = { ...asSent(call, body), ...(field === 'parentId' && { parentId: null }) }
  return formPage(call, await threadOf(call, body), options, { error: text, errorField: field })
}

async function previewOrPost(call: Call, body: PostBody): Promise<Response> {
  const thread = await threadOf(call, body)
  if (body.preview)
    return formPage(call, thread, asSent(call, body), { preview: await preview(call, thread, body.body) })
  rememberGuest(call)
  return (call.wantsJson ? answerWidget : answerBrowser)(call, thread, await submit(call, thread, body), body)
}

const post = route<undefined, PostBody>({
  method: 'POST',
  path: '/comments',
  access: 'anyone',
  from: 'sites',
  form: { page: refusedFormPage },
  async handle(call) {
    call.body = await readForm(call)
    const work = (): Promise<Response> => previewOrPost(call, call.body)
    // A multipart form's `once` is known only now. Without it a second tap would lose the guest's cookie.
    return isMultipart(call) && !call.wantsJson ? answerOnce(call, work) : work()
  },
})

const reply = route({
  method: 'GET',
  path: '/c/:id/reply',
  access: 'anyone',
  async handle(call) {
    const { comment, thread } = await findComment(call.context, call.id(), call.viewer)
    await checkMayReply(call.context, thread, comment.id)
    const asked = call.safeNext(call.url.searchParams.get('next'))
    const next = cameFromThreadPage(call) || !(asked || thread.object) ? onThreadPage(call, thread) : asked
    return formPage(call, thread, { parentId: comment.id, next })
  },
})

export const postFormRoutes: Route[] = [post, reply]
