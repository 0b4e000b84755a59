import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Sql } from '../../../platform/db/index.ts'
import { commentRows } from '../../comments/index.ts'
import { NO_PARENT, parentsFirst } from '../importing/parents-first.ts'
import type { Stage } from '../importing/stage.ts'
import { originKey } from '../importing/thread-order.ts'

const MESSAGES_AT_ONCE = 100

export const MAIL = 'mail'

interface Staged {
  number: number
  page: number
  id: string
  created: number | null
  ancestors: string
}

type ThreadsByKey = Map<string | null, number>

/** The threads of the group that hold these messages, by origin key. */
async function threadsHolding(sql: Sql, groupId: number | undefined, ids: string[]): Promise<ThreadsByKey> {
  if (groupId === undefined) return new Map()
  const keys = [...new Set(ids)].map((id) => originKey(MAIL, id))
  const messages = commentRows(sql).select(['origin_key', 'thread_id']).where('origin_key', 'in', keys)
  const inGroup = messages.where(({ eb, selectFrom }) => {
    const discussion = selectFrom('mh_discussions').whereRef('mh_discussions.thread_id', '=', 'comment.thread_id')
    return eb(discussion.select('group_id'), '=', groupId)
  })
  const rows = await inGroup.execute()
  return new Map(rows.map((row) => [row.origin_key, row.thread_id]))
}

/**
 * Gives each staged message its nearest ancestor that is in the files or already in the group, and so its thread.
 * A message with none starts a new thread, whose number is its own, negated.
 */
export async function planDiscussions(sql: Sql, stage: Stage, groupId: number | undefined): Promise<void> {
  stage.define('create index comments_by_id on comments (id)')
  const numberOf = stage.sql<number>('select number from comments where id = ?').pluck()
  const after = stage.sql<Staged>(
    'select number, page, id, created, ancestors from comments join mail using (id) where number > ? order by number limit ?',
  )
  const setParent = stage.sql('update comments set parent = ? where number = ?')
  // By number, less one.
  const [parents, dates, pages, threads] = [[], [], [], []] as [number[], number[], number[], number[]]

  const nextBatch = (): Staged[] => after.all(parents.length, MESSAGES_AT_ONCE)
  for (let batch = nextBatch(); batch.length > 0; batch = nextBatch()) {
    const lines = batch.map(({ id, ancestors }): string[] => [id, ...JSON.parse(ancestors)])
    const stored = await threadsHolding(sql, groupId, lines.flat())
    const threadOf = (id: string | undefined): number | undefined => (id ? stored.get(originKey(MAIL, id)) : undefined)
    for (const [index, { number, page, id, created }] of batch.entries()) {
      const parent = lines[index]?.slice(1).find((each) => threadOf(each) ?? numberOf.get(each))
      if (parent) setParent.run(parent, number)
      const known = threadOf(id) ?? threadOf(parent)
      parents.push(parent && !known ? (numberOf.get(parent) ?? 0) - 1 : NO_PARENT)
      threads.push(known ?? 0)
      dates.push(created ?? 0)
      pages.push(page)
    }
    await nextTurn()
  }

  const tree = Int32Array.from(parents)
  for (const index of parentsFirst(tree, dates)) {
    const thread = threads[index] || threads[tree[index] ?? NO_PARENT]
    if (!thread) setParent.run(null, index + 1)
    threads[index] = thread ?? -(index + 1)
    stage.assign(pages[index] ?? 0, threads[index])
  }
}
