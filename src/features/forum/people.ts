import { deleteInBatches, type Tx } from '../../platform/db/index.ts'
import type { Person } from '../../platform/viewer/index.ts'
import type { Context } from './context.ts'
import { listGroups } from './groups/list.ts'
import { discussionSubscriptions } from './mail/subscriptions.ts'

export async function forumOfPerson(context: Context, person: Person): Promise<object> {
  const viewer = { person, locale: '' }
  const groups = (await listGroups(context, viewer)).filter(({ role, subscription }) => role ?? subscription)
  return {
    groups: groups.map(({ name, url, role, subscription }) => ({ name, url, role, subscription })),
    discussions: await discussionSubscriptions({ context, viewer }, Number.MAX_SAFE_INTEGER),
  }
}

export async function forgetInvitations(_context: Context, tx: Tx, { person }: { person: Person }): Promise<void> {
  if (person.emailVerified) await tx.deleteFrom('mh_group_invitations').where('email', '=', person.email).execute()
}

/** These would go with the person's row, but all in one statement. */
export async function forgetReading({ db }: Context, tx: Tx, { person }: { person: Person }): Promise<void> {
  for (const table of ['mh_reading_gaps', 'mh_notices', 'mh_discussion_subscriptions'] as const)
    await deleteInBatches(db, table, (row) => row('person_id', '=', person.id), tx)
}
