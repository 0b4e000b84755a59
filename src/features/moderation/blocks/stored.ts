import { randomUUID } from 'node:crypto'
import { logAction } from '../../../platform/action-log/index.ts'
import { type Sql, statement, type Tx, writeNote } from '../../../platform/db/index.ts'
import { forbidden, MoothallError } from '../../../platform/errors/index.ts'
import { containsText } from '../contains-text.ts'
import type { Caller } from '../context.ts'
import { pageById } from '../id-pages.ts'
import { moderatedSites } from '../scope.ts'
import { type Block, type BlockKind, type NewBlock, normalBlock } from './block.ts'

const ROWS_PER_INSERT = 1000
const EVERY_SITE = ''
const CHANGE_NOTE = 'blocks_changed'

type NewBlocks = Omit<NewBlock, 'value'> & { values: readonly string[] }
type BlockFilter = { kind: BlockKind; q?: string; cursor?: number }

export interface Added {
  added: number
  invalid: string[]
}

const lastChange = statement((sql) =>
  sql.selectNoFrom((query) => [
    query.selectFrom('mh_blocks').select('id').orderBy('id', 'desc').limit(1).as('newest'),
    query.selectFrom('mh_notes').select('value').where('name', '=', CHANGE_NOTE).as('changed'),
  ]),
)

/** A value that changes whenever any process changes the entries. */
export async function blocksVersion(sql: Sql): Promise<string> {
  return JSON.stringify(await lastChange(sql, {}))
}

export async function storedBlocks(sql: Sql): Promise<Block[]> {
  const rows = await sql.selectFrom('mh_blocks').select(['kind', 'value', 'site', 'action']).execute()
  return rows.map((row) => ({ ...row, site: row.site || null }))
}

/** Asks no permission. An entry that is there already takes the new action, and counts as added if that differs. */
export async function addBlocks(tx: Tx, entries: readonly NewBlock[]): Promise<Added> {
  const result: Added = { added: 0, invalid: [] }
  const distinct = new Map<string, Block>()
  for (const entry of entries) {
    const block = normalBlock(entry)
    if (block) distinct.set(`${block.kind} ${block.site} ${block.value}`, block)
    else result.invalid.push(entry.value)
  }
  const now = Date.now()
  const rows = [...distinct.values()].map((block) => ({ ...block, site: block.site ?? EVERY_SITE, created_at: now }))
  while (rows.length > 0) {
    const written = await tx
      .insertInto('mh_blocks')
      .values(rows.splice(0, ROWS_PER_INSERT))
      .onConflict((conflict) =>
        conflict
          .columns(['kind', 'value', 'site'])
          .doUpdateSet((row) => ({ action: row.ref('excluded.action') }))
          .whereRef('mh_blocks.action', '!=', 'excluded.action'),
      )
      .returning('id')
      .execute()
    result.added += written.length
  }
  if (result.added > 0) await writeNote(tx, CHANGE_NOTE, randomUUID())
  return result
}

/** Blocks on one site, or on all for someone who moderates them all. */
export async function block({ context, viewer }: Caller, { values, ...shared }: NewBlocks): Promise<Added> {
  const { kind, site } = shared
  const sites = moderatedSites(viewer)
  if (sites && !(site && sites.includes(site))) throw forbidden()
  if (site) context.sites.get(site)
  return context.db.write(async (tx) => {
    const entries = values.map((value) => ({ ...shared, value }))
    const result = await addBlocks(tx, entries)
    if (result.added === 0) return result
    await logAction(tx, viewer.person, {
      action: values.length === 1 ? 'block.added' : 'block.addedMany',
      subject: values.length === 1 ? (values[0] ?? '') : kind,
      site: site ?? undefined,
      path: `/admin/blocklists?kind=${kind}`,
      params: { count: result.added },
    })
    return result
  })
}

export async function unblock({ context: { db }, viewer }: Caller, { id }: { id: number }) {
  const sites = moderatedSites(viewer)
  return db.write(async (tx) => {
    const row = await tx.deleteFrom('mh_blocks').where('id', '=', id).returningAll().executeTakeFirst()
    if (!row || (sites && !sites.includes(row.site))) {
      throw new MoothallError('block_not_found', 'There is no such entry in the blocklists.', { status: 404 })
    }
    await logAction(tx, viewer.person, { action: 'block.removed', subject: row.value, site: row.site || undefined })
    await writeNote(tx, CHANGE_NOTE, randomUUID())
    return row
  })
}

/** Newest first. */
export async function listBlocks({ context: { db }, viewer }: Caller, { kind, q, cursor }: BlockFilter) {
  const sites = moderatedSites(viewer)
  if (sites?.length === 0) return { blocks: [], next: null }
  let query = (q ? db.slowSql : db.sql).selectFrom('mh_blocks').selectAll().where('kind', '=', kind)
  if (sites) query = query.where('site', 'in', sites)
  if (q) query = query.where(containsText(db, ['value'], q))
  const { rows, next } = await pageById([query], cursor)
  return {
    blocks: rows.map(({ created_at, ...row }) => ({ ...row, site: row.site || null, createdAt: new Date(created_at) })),
    next,
  }
}
