import { randomUUID } from 'node:crypto'
import { Piece } from '../../../http/joined-body.ts'
import { escapeAsLiquid, Trace } from '../../../platform/templates/index.ts'
import type { Call } from '../context.ts'
import type { CommentView, Thread } from '../index.ts'
import { formData } from './form.ts'
import { eventsUrl } from './live.ts'
import type { Frame, SharedPage } from './shared-page.ts'

/** These stand for the comments and for the reader's name while the frame is rendered. */
const [ITEMS, NAME] = [randomUUID(), randomUUID()]
const GAPS = new RegExp(`(${ITEMS}|${NAME})`)

async function renderFrame({ context, viewer }: Call, template: string[], data: object): Promise<Frame> {
  const trace = new Trace()
  const text = await context.templates.html(template, data, viewer.locale, trace)
  const parts = text.split(GAPS).map((part) => (part === ITEMS || part === NAME ? part : new Piece(Buffer.from(part))))
  return { parts, trace, length: text.length }
}

/**
 * Puts the rest of the box around the comments. Gives undefined if a host's templates make the two depend on each other.
 * `comments` gives the reader's own list, for a host's form that reads it.
 */
export async function withFrame(
  call: Call,
  thread: Thread,
  template: string[],
  page: SharedPage,
  items: Piece[],
  comments: () => CommentView[],
): Promise<Piece[] | undefined> {
  const { templates, commentPages } = call.context
  const { form } = formData(call, thread, { withoutToken: true })
  const events = eventsUrl(call, thread)
  const render = (more: object): Promise<Frame> =>
    renderFrame(call, template, { ...page.data, box: { ...page.data.box, events }, renderedItems: ITEMS, ...more })

  // Moothall's own templates only write the name, so one frame serves all whose forms differ in nothing else.
  const used = [String(form.template), 'comments/invitation', 'comments/field', ...commentPages.slots.form]
  const person = form.person as { name: string } | undefined
  const nameless = { ...form, person: person && { ...person, name: NAME } }
  const { parts, trace } = used.some((name) => templates.isOverridden(name))
    ? await render({ form, comments: comments() })
    : await page.frame(events + JSON.stringify(nameless), () => render({ form: nameless }))

  if (!page.isUsable || trace.dependsOn(trace) || trace.dependsOn(page.trace) || page.trace.dependsOn(trace))
    return undefined
  const name = new Piece(Buffer.from(escapeAsLiquid(person?.name ?? '')))
  const pieces: Piece[] = []
  for (const part of parts) {
    if (part === ITEMS) pieces.push(...items)
    else pieces.push(part instanceof Piece ? part : name)
  }
  return pieces
}
