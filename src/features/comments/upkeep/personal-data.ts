import { sql as fragment } from 'kysely'
import { pages, type Sql, whereIn } from '../../../platform/db/index.ts'
import type { Person } from '../../../platform/viewer/index.ts'
import type { Context } from '../context.ts'
import { permalink } from '../reading/find-comment.ts'
import { guestCommentsOf, provenEmail } from './writers.ts'

const IDS_AT_ONCE = 5000
const ROWS_AT_ONCE = 200

/** The ids of all that a person wrote, in ascending order. Each query reads one range of an index. */
async function idsWrittenBy(sql: Sql, person: Person): Promise<number[]> {
  const ids: number[] = []
  const asMember = sql.selectFrom('mh_comments').select(['thread_id', 'id']).where('author_id', '=', person.id)
  for await (const rows of pages(IDS_AT_ONCE, (last?: { thread_id: number; id: number }) =>
    asMember
      .where(fragment<boolean>`(thread_id, id) > (${last?.thread_id ?? 0}, ${last?.id ?? 0})`)
      .orderBy('thread_id')
      .orderBy('id'),
  ))
    ids.push(...rows.map(({ id }) => id))
  const email = provenEmail(person)
  if (email) {
    const asGuest = guestCommentsOf(sql, email).select('id').orderBy('id')
    for await (const rows of pages(IDS_AT_ONCE, (last?: { id: number }) => asGuest.where('id', '>', last?.id ?? 0)))
      ids.push(...rows.map(({ id }) => id))
  }
  return ids.sort((a, b) => a - b)
}

async function* comments(context: Context, ids: number[]): AsyncGenerator<object[]> {
  const all = context.db.sql
    .selectFrom('mh_comments')
    .select(['id', 'status', 'source', 'author_name', 'author_ip', 'created_at'])
    .orderBy('id')
  for (let start = 0; start < ids.length; start += ROWS_AT_ONCE) {
    const rows = await all.where(whereIn('id', ids.slice(start, start + ROWS_AT_ONCE))).execute()
    yield rows.map(({ id, status, source, author_name, author_ip, created_at }) => ({
      url: permalink(context, id),
      status,
      name: author_name,
      text: source,
      ip: author_ip,
      createdAt: new Date(created_at),
    }))
  }
}

async function* earlierTexts(context: Context, ids: number[]): AsyncGenerator<object[]> {
  const all = context.db.sql.selectFrom('mh_revisions').selectAll().orderBy('id')
  for (let start = 0; start < ids.length; start += IDS_AT_ONCE) {
    const own = all.where(whereIn('comment_id', ids.slice(start, start + IDS_AT_ONCE)))
    for await (const rows of pages(ROWS_AT_ONCE, (last?: { id: number }) => own.where('id', '>', last?.id ?? 0))) {
      yield rows.map(({ comment_id, source, replaced_at }) => ({
        url: permalink(context, comment_id),
        text: source,
        replacedAt: new Date(replaced_at),
      }))
    }
  }
}

async function* flags(context: Context, person: Person): AsyncGenerator<object[]> {
  const own = context.db.sql.selectFrom('mh_flags').selectAll().where('person_id', '=', person.id)
  const after = (last?: { comment_id: number; flag: string }) =>
    own
      .where(fragment<boolean>`(comment_id, flag) > (${last?.comment_id ?? 0}, ${last?.flag ?? ''})`)
      .orderBy('comment_id')
      .orderBy('flag')
  for await (const rows of pages(ROWS_AT_ONCE, after)) {
    yield rows.map(({ comment_id, flag, note, created_at }) => ({
      url: permalink(context, comment_id),
      flag,
      note,
      createdAt: new Date(created_at),
    }))
  }
}

/** For "download my data". */
export async function commentsOfPerson(context: Context, person: Person): Promise<object> {
  const ids = await idsWrittenBy(context.db.sql, person)
  return { comments: comments(context, ids), earlierTexts: earlierTexts(context, ids), flags: flags(context, person) }
}
