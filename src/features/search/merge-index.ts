import { sql } from 'kysely'
import type { Database, Tx } from '../../platform/db/index.ts'
import { INDEX } from './engines.ts'

const PAGES_AT_ONCE = 16
/** Enough to keep up with what one step of indexing adds. */
const MERGES_IN_A_STEP = 10

/**
 * FTS5 merges the parts of its index as it is written to, and after 200 deletions does so for most of a second in one
 * statement. So its `automerge` is off, and each step of indexing does a little merging here instead.
 */
export async function mergeIndex({ dialect }: Database, tx: Tx): Promise<void> {
  if (dialect !== 'sqlite') return
  const changes = async (): Promise<number> =>
    (await sql<{ total: number }>`select total_changes() as total`.execute(tx)).rows[0]?.total ?? 0
  for (let merges = 0; merges < MERGES_IN_A_STEP; merges++) {
    const before = await changes()
    await sql`insert into ${INDEX} (${INDEX}, rank) values ('merge', ${sql.lit(PAGES_AT_ONCE)})`.execute(tx)
    // The command itself counts as one change.
    if ((await changes()) - before < 2) return
  }
}
