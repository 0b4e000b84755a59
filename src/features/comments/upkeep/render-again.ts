import { setImmediate as nextTurn } from 'node:timers/promises'
import { readNote, whereIn, writeNote } from '../../../platform/db/index.ts'
import { RENDERER_VERSION } from '../../../platform/markup/index.ts'
import type { CommentJobs, Context } from '../context.ts'
import { countThatFit, textBytes } from '../reading/page-bytes.ts'
import { touchThread } from '../threads/store.ts'

const NOTE = 'renderer'
/** What data without the note was rendered with. */
const FIRST_RENDERER = '1'
/** In one step. */
const [MAX_EXAMINED, MAX_RENDERED] = [1000, 100]

/** `outdatedOnly` leaves alone what today's renderer made, such as an import before the first start. */
type RenderStep = CommentJobs['comments.render']
type Stored = Record<'site' | 'source' | 'markup' | 'html', string>

/** The ids for this step, and where the next begins if there is one. */
async function chooseBatch({ db }: Context, step: RenderStep): Promise<{ ids: number[]; after?: number }> {
  const rows = await db.sql
    .selectFrom('mh_comments')
    .select(['id', 'renderer_version', textBytes.as('bytes')])
    .where('id', '>', step.after)
    .orderBy('id')
    .limit(MAX_EXAMINED)
    .execute()
  const due = rows.filter((row) => !step.outdatedOnly || row.renderer_version !== RENDERER_VERSION)
  const count = Math.min(countThatFit(due.map(({ bytes }) => bytes)), MAX_RENDERED)
  const ids = due.slice(0, count).map(({ id }) => id)
  return { ids, after: count < due.length ? ids.at(-1) : rows[MAX_EXAMINED - 1]?.id }
}

async function htmlOf(context: Context, { site, source, markup, html }: Stored): Promise<string> {
  const options = { remoteImages: context.sites.find(site)?.remoteImages, lenient: true }
  // Where its language is no longer installed, the stored HTML at least passes today's sanitizer.
  const rendered = await context.markup
    .render(source, { ...options, markup })
    .catch(() => context.markup.render(html, { ...options, markup: 'html' }))
  return rendered.html
}

export async function renderBatch(context: Context, step: RenderStep): Promise<void> {
  const { ids, after } = await chooseBatch(context, step)
  const rows = await context.db.sql
    .selectFrom('mh_comments')
    .select(['id', 'thread_id', 'site', 'source', 'markup', 'html'])
    .where(whereIn('id', ids))
    .execute()
  const changed: typeof rows = []
  for (const row of rows) {
    await nextTurn()
    const html = await htmlOf(context, row)
    if (html !== row.html) changed.push({ ...row, html })
  }
  await context.db.write(async (tx) => {
    for (const id of [...new Set(changed.map((row) => row.thread_id))].sort((a, b) => a - b))
      await touchThread(context, tx, id)
    const comments = tx.updateTable('mh_comments')
    // Writing the HTML queues a comment for the search index, so it is written only where it differs.
    for (const { id, source, html } of changed)
      await comments.set({ html }).where('id', '=', id).where('source', '=', source).execute()
    const outdated = comments.where(whereIn('id', ids)).where('renderer_version', '!=', RENDERER_VERSION)
    await outdated.set({ renderer_version: RENDERER_VERSION }).execute()
    if (after) await context.jobs.enqueue(tx, 'comments.render', { ...step, after })
  })
}

/** A new renderer, or a change to which sites show images, reaches old comments in the background. */
export async function renderAgainIfOutdated(context: Context): Promise<void> {
  const { db } = context
  const showImages = context.sites.all.filter((site) => site.remoteImages).map(({ id }) => id)
  const current = [RENDERER_VERSION, ...showImages.sort()].join(' ')
  const noted = (await readNote(db.sql, NOTE)) ?? FIRST_RENDERER
  if (noted === current) return
  const step: RenderStep = { after: 0, outdatedOnly: noted.replace(/^\d+/, String(RENDERER_VERSION)) === current }
  await db.write(async (tx) => {
    await writeNote(tx, NOTE, current)
    const hasComments = await tx.selectFrom('mh_comments').select('id').limit(1).executeTakeFirst()
    if (hasComments) await context.jobs.enqueue(tx, 'comments.render', step)
  })
}
