import type { Expression, SqlBool } from 'kysely'
import { deleteInBatches, pages, type Sql, type Tx, whereIn } from '../../platform/db/index.ts'
import type { Person } from '../../platform/viewer/index.ts'
import type { PeopleEvents } from '../people/context.ts'
import { keyedDigests, personByEmail, personById } from '../people/index.ts'
import type { Context } from './context.ts'
import { followerOf, type Recipient } from './followers.ts'

const FOLLOWERS_AT_ONCE = 500

type PersonChange = PeopleEvents['person.changed']

export const confirmedEmail = (person?: Person): string => (person?.emailVerified && person.email) || ''

const followers = (sql: Sql) => sql.selectFrom('mh_followers').select('id').orderBy('id')

/** Conditions that each match a page of the chosen rows, since one person may follow any number of threads. */
async function* idsIn(chosen: ReturnType<typeof followers>): AsyncGenerator<Expression<SqlBool>> {
  for await (const rows of pages(FOLLOWERS_AT_ONCE, (last?: { id: number }) => chosen.where('id', '>', last?.id ?? 0)))
    yield whereIn(
      'mh_followers.id',
      rows.map(({ id }) => id),
    )
}

/** Follow-ups and mutes go with a person to their new address. Where that address has its own choice, it stays. */
export async function followChangeOfPerson(context: Context, tx: Tx, { person, before }: PersonChange): Promise<void> {
  const [from, to, person_id] = [confirmedEmail(before), confirmedEmail(person), person.id]
  if (from === to) return
  if (from) {
    const former = keyedDigests(context, 'former-address', from).map((digest) => ({ digest, person_id }))
    const insert = tx.insertInto('mh_former_addresses').values(former)
    await insert.onConflict((row) => row.column('digest').doUpdateSet({ person_id })).execute()
    // What they chose as a guest or by a link is theirs too, even if the next address is confirmed only later.
    const unowned = followers(tx).where('email', '=', from).where('person_id', 'is', null)
    for await (const ids of idsIn(unowned)) await tx.updateTable('mh_followers').set({ person_id }).where(ids).execute()
  }
  if (!to) return
  for await (const ids of idsIn(followers(tx).where('person_id', '=', person_id).where('email', '!=', to))) {
    const moved = await tx.deleteFrom('mh_followers').where(ids).returningAll().execute()
    if (moved.length === 0) continue
    const insert = tx.insertInto('mh_followers').values(moved.map(({ id: _, ...row }) => ({ ...row, email: to })))
    await insert.onConflict((conflict) => conflict.doNothing()).execute()
  }
}

/** The person behind a job or a mailed link. One that names only an address may be for someone who has since left it. */
export async function personBehind(context: Context, threadId: number, to: Recipient): Promise<Person | undefined> {
  const { email, personId } = to
  const { sql } = context.db
  if (personId) return personById(sql, personId)
  if ((await followerOf(sql, threadId, email)) || (await personByEmail(sql, email))) return undefined
  const digests = keyedDigests(context, 'former-address', email)
  const former = sql.selectFrom('mh_former_addresses').selectAll().where('digest', 'in', digests)
  return personById(sql, (await former.executeTakeFirst())?.person_id)
}

export async function forgetFollower({ db }: Context, tx: Tx, { person }: { person: Person }): Promise<void> {
  await deleteInBatches(db, 'mh_followers', (row) => row('person_id', '=', person.id), tx)
  await deleteInBatches(db, 'mh_followers', (row) => row('email', '=', confirmedEmail(person)), tx)
}

async function* following({ db }: Context, email: string): AsyncGenerator<object[]> {
  const followed = db.sql.selectFrom('mh_followers').innerJoin('mh_threads', 'mh_threads.id', 'thread_id')
  for await (const ids of idsIn(followers(db.sql).where('email', '=', email)))
    yield followed.select(['url', 'muted']).where(ids).orderBy('mh_followers.id').execute()
}

export async function followingOfPerson(context: Context, person: Person): Promise<object> {
  return { following: following(context, confirmedEmail(person)) }
}
