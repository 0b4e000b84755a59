import { sql } from 'kysely'
import type { Migration } from './column-types.ts'

export const jobLanes: Migration = {
  name: 'job lanes',
  async up(schema) {
    // With an index on the time alone, finding one kind of job means reading past all the others that are due.
    await schema.dropIndex('mh_jobs_due').execute()
    await schema.createIndex('mh_jobs_due_by_kind').on('mh_jobs').columns(['kind', 'run_at']).execute()
    await schema
      .createIndex('mh_jobs_given_up')
      .on('mh_jobs')
      .column('id')
      .where(sql.ref('run_at'), 'is', null)
      .execute()
  },
}
