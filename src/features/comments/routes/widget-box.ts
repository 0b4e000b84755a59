import { HTML } from '../../../http/index.ts'
import type { Piece } from '../../../http/joined-body.ts'
import { specific } from '../../../platform/templates/index.ts'
import { viewerAt } from '../../../platform/viewer/index.ts'
import type { Call } from '../context.ts'
import { type CommentView, canModerateThread, presentComments, type Thread } from '../index.ts'
import { ownFlags } from '../reading/own-flags.ts'
import { isStillOwn, ownComments } from '../reading/ownership.ts'
import { type BoxOptions, boxData } from './box.ts'
import { withFrame } from './frame.ts'
import { itemMaker } from './list.ts'
import { type OwnView, SharedPage } from './shared-page.ts'

function templateOf(thread: Thread, { cursor }: BoxOptions): string[] {
  return cursor ? ['comments/items'] : specific('comments', 'box', thread.type)
}

/** Whether the reader's page has the same comments as a visitor's, and only some of them look different. */
async function canShare({ context, viewer }: Call, thread: Thread): Promise<boolean> {
  const aroundItems = ['box', 'list'].map((name) => specific('comments', name, thread.type))
  if ([...aroundItems, 'comments/items'].some((names) => context.templates.isOverridden(names))) return false
  // A type with pages of its own, as the forum's is, marks what each person has not read.
  if (context.comments.targetTypes.get(thread.type)?.permalink) return false
  if (await canModerateThread(context, thread, viewerAt(viewer, thread.site))) return false
  return !(await ownComments(context, thread, viewer)).some(({ held }) => held)
}

/** What `presentComments` would give this reader where it differs from a visitor's, by place on the page. */
async function ownViews(
  { context, viewer: anyViewer }: Call,
  thread: Thread,
  page: SharedPage,
): Promise<Map<number, OwnView>> {
  const viewer = viewerAt(anyViewer, thread.site)
  const flagsById =
    viewer.person &&
    (await ownFlags(
      context,
      page.listed.map(({ id }) => id),
      viewer.person.id,
    ))
  const own = new Map<number, OwnView>()
  const withFiles: number[] = []
  page.listed.forEach((comment, place) => {
    const view = page.views[place]
    if (!view || view.placeholder) return
    const [flags, canEdit] = [flagsById?.get(comment.id), isStillOwn(viewer, thread, comment)]
    // The address of a file may hold the reader's own pass.
    if (view.attachments && viewer.person) withFiles.push(place)
    else if (flags || canEdit)
      own.set(place, {
        view: { ...view, ...(flags && { flags }), ...(canEdit && { canEdit }) },
        kind: `${canEdit} ${flags}`,
      })
  })
  if (withFiles.length === 0) return own
  const views = await presentComments(
    context,
    thread,
    viewer,
    withFiles.flatMap((place) => page.listed[place] ?? []),
  )
  for (const [index, view] of views.entries()) own.set(withFiles[index] as number, { view })
  return own
}

async function joinBox(
  call: Call,
  thread: Thread,
  options: BoxOptions,
  page: SharedPage,
): Promise<Piece[] | undefined> {
  const own = await ownViews(call, thread, page)
  const comments = (): CommentView[] =>
    page.views.map((view, place) => own.get(place)?.view ?? view).map(itemMaker(call, thread))
  return withFrame(call, thread, templateOf(thread, options), page, await page.piecesOfItems(own), comments)
}

/** The whole box or, with a cursor, only the next items. */
export function answerBox(call: Call, thread: Thread, options: BoxOptions): Promise<Response> {
  const { context, viewer } = call
  const { cache } = context.commentPages
  const { locale } = viewer
  const variant = [locale, options.sort, options.limit, options.cursor, options.focus, options.formLast]
  const render = async (): Promise<string> =>
    context.templates.html(templateOf(thread, options), await boxData(call, thread, options), locale)

  async function join(): Promise<Piece[] | undefined> {
    if (!(await canShare(call, thread))) return undefined
    const signedIn = Boolean(viewerAt(viewer, thread.site).person)
    const renderShared = (): Promise<SharedPage> =>
      SharedPage.render({ context, viewer: { locale } }, thread, options, signedIn)
    const page = await cache.remember(thread, ['pieces', signedIn, ...variant], renderShared)
    return page.isUsable ? joinBox(call, thread, options, page) : undefined
  }

  return cache.answer(call, thread, variant, HTML, render, join)
}
