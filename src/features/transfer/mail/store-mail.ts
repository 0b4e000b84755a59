import { setImmediate as nextTurn } from 'node:timers/promises'
import { claimGroup, groupBySlug, readSlug } from '../../forum/index.ts'
import type { Context } from '../context.ts'
import { BatchWriter, type WriteOptions } from '../importing/batch-writer.ts'
import type { Stage } from '../importing/stage.ts'
import type { Tally } from '../importing/tally.ts'
import { adoptOrphans } from './adopt-orphans.ts'
import { Discussions } from './discussions.ts'
import { planDiscussions } from './plan-discussions.ts'
import { StagedTexts } from './staged-texts.ts'

interface MailTarget {
  slug: string
  makePublic: boolean
  listTag: string | undefined
}

async function writeTexts(context: Context, stage: Stage): Promise<void> {
  const texts = new StagedTexts(context, stage)
  const select = 'select number, id, parent from comments where number > ? order by number'
  const after = stage.sql<{ number: number; id: string; parent: string | null }>(select)
  for (let staged = after.get(0); staged; staged = after.get(staged.number)) {
    const { source, markup } = await texts.of(staged.id, staged.parent ?? undefined)
    stage.replaceBody(staged.number, source, markup)
    await nextTurn()
    context.closing.throwIfAborted()
  }
}

/** Puts the staged messages into a group, which it makes if need be. */
export async function storeMail(
  context: Context,
  stage: Stage,
  tally: Tally,
  { slug: typed, makePublic, listTag }: MailTarget,
  write: WriteOptions,
): Promise<void> {
  const { db } = context
  const slug = readSlug(typed)
  const group = write.dryRun
    ? await groupBySlug(db.sql, slug)
    : await db.write((tx) => claimGroup(context, tx, { slug, private: !makePublic }))
  if (group?.private ?? !makePublic) tally.note('privateGroup', { slug })
  else if (!makePublic) tally.note('publicGroup', { slug })

  await planDiscussions(db.sql, stage, group?.id)
  if (!write.dryRun) await writeTexts(context, stage)
  const discussions = new Discussions(context, stage, group?.id ?? 0, listTag)
  await new BatchWriter(context, stage, tally, discussions, write).writeAll()
  if (group && !write.dryRun) await adoptOrphans(context, group.id)
}
