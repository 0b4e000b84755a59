import { sql } from 'kysely'
import { counter, type Migration, required } from './column-types.ts'

/** Work that has begun and goes on in steps, and indexes for what is erased with a person. */
export const longWork: Migration = {
  name: 'long-work',
  async up(schema, { dialect }, executor) {
    await schema
      .createTable('mh_long_work')
      .addColumn('kind', 'text', required)
      .addColumn('subject', 'text', required)
      .addColumn('state', 'text', required)
      .addColumn('restarts', 'integer', counter)
      .addPrimaryKeyConstraint('mh_long_work_key', ['kind', 'subject'])
      .execute()
    for (const [name, table, column] of [
      ['mh_followers_by_person', 'mh_followers', 'person_id'],
      ['mh_actions_by_path', 'mh_actions', 'path'],
    ] as const) {
      await schema.createIndex(name).on(table).column(column).where(sql.ref(column), 'is not', null).execute()
    }
    // From here on the search feature merges its index itself, a little at a time.
    const index = sql.id('mh_search')
    if (dialect === 'sqlite') await sql`insert into ${index} (${index}, rank) values ('automerge', 0)`.execute(executor)
  },
}
