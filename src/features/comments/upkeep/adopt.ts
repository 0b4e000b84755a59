import { DEFAULT_SITE } from '../../../platform/sites/index.ts'
import type { Context } from '../context.ts'
import { lockThreads } from '../threads/lock.ts'
import { mergeThreads } from '../threads/merge.ts'

/** Threads stored before any site was configured go to the first one that is. */
export async function adoptDefaultSite(context: Context): Promise<void> {
  const { db, sites } = context
  if (sites.find(DEFAULT_SITE)) return
  const unadopted = db.sql.selectFrom('mh_threads').select('id').where('site', '=', DEFAULT_SITE)
  if (!(await unadopted.limit(1).executeTakeFirst())) return

  const site = sites.first.id
  await context.longWork.finish({ kind: 'thread.merge' })
  await db.write(async (tx) => {
    await db.lock(tx, 'adoption')
    const onEitherSite = tx.selectFrom('mh_threads').select('id').where('site', 'in', [DEFAULT_SITE, site])
    await lockThreads(context, tx, onEitherSite.$asScalar())
    const clashes = tx
      .selectFrom('mh_thread_names as old')
      .innerJoin('mh_thread_names as own', 'own.name', 'old.name')
      .select(['old.thread_id as from', 'own.thread_id as into'])
      .where('old.site', '=', DEFAULT_SITE)
      .where('own.site', '=', site)
      .limit(1)
    for (let clash = await clashes.executeTakeFirst(); clash; clash = await clashes.executeTakeFirst()) {
      await mergeThreads(context, tx, clash.from, clash.into)
    }
    await tx.updateTable('mh_thread_names').set({ site }).where('site', '=', DEFAULT_SITE).execute()
    await tx.updateTable('mh_comments').set({ site }).where('site', '=', DEFAULT_SITE).execute()
    await tx.updateTable('mh_threads').set({ site }).where('site', '=', DEFAULT_SITE).execute()
  })
}
