import { escapeHtml } from '../../platform/markup/index.ts'
import type { Call } from '../call.ts'
import type { Context as HttpContext } from '../context.ts'
import { answerFailure, asPublicError } from '../failure.ts'
import { readTyped } from '../input.ts'
import type { FormRules } from '../route.ts'
import { answerOnce } from './once.ts'

/** The fields that hold a person's own writing, and never a secret. */
const WRITING = ['title', 'body', 'description', 'note']

/** Why a form was refused, in the reader's language. The page that is drawn again sees it as `problem`. */
export interface Problem {
  text: string
  field: string | undefined
  status: number
}

function writingOf({ typed }: Call): string | undefined {
  const texts = WRITING.flatMap((name) => typed.get(name)?.trim() || [])
  return texts.length > 0 ? `<pre dir="auto">${escapeHtml(texts.join('\n\n'))}</pre>` : undefined
}

/** The page that a form was sent from. In the admin, if that is unknown or gone, the page of its subject or else its list. */
async function pageOfForm({ cameFrom, path, drawPage }: Call): Promise<Response | undefined> {
  const page = await drawPage(cameFrom)
  if (page || !path.startsWith('/admin/')) return page
  const above = (depth: number): string => path.split('/', depth + 1).join('/')
  return (await drawPage(above(3))) ?? drawPage(above(2))
}

/** The form's page comes back with the reason and all that was typed. Where that page is gone, the writing still does. */
async function answerRefusal<Context extends HttpContext>(
  call: Call<Context>,
  rules: FormRules<Context>,
  thrown: unknown,
): Promise<Response> {
  const error = asPublicError(call, thrown)
  const { field, status, retryAfterSeconds } = error
  const problem = { text: call.context.catalogue.explain(error, call.viewer.locale), field, status }
  const writing = writingOf(call)
  call.problem = problem
  const drawing = status === 401 ? undefined : (rules.page ?? pageOfForm)(call, problem)
  const page = await drawing?.catch(() => undefined)
  call.problem = undefined
  if (!page) return answerFailure(call, error, writing)

  if (retryAfterSeconds) call.headers.set('retry-after', String(retryAfterSeconds))
  const { refill } = await import('./refill.ts')
  return new Response(refill(await page.text(), call, problem, writing), { status, headers: page.headers })
}

/** What every form gets, around its route's own work. */
export async function answerForm<Context extends HttpContext>(
  call: Call<Context>,
  rules: FormRules<Context>,
  work: () => Promise<Response>,
): Promise<Response> {
  if (call.wantsJson) return work()
  await readTyped(call)
  return answerOnce(call, work).catch((thrown) => answerRefusal(call, rules, thrown))
}
