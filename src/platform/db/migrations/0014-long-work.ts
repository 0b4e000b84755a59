import { counter, type Migration, required } from './column-types.ts'

/** Work that has begun, and goes on in steps. */
export const longWork: Migration = {
  name: 'long-work',
  async up(schema) {
    await schema
      .createTable('mh_long_work')
      .addColumn('kind', 'text', required)
      .addColumn('subject', 'text', required)
      .addColumn('state', 'text', required)
      .addColumn('restarts', 'integer', counter)
      .addPrimaryKeyConstraint('mh_long_work_key', ['kind', 'subject'])
      .execute()
  },
}
