import { type Expression, sql as fragment, type SqlBool } from 'kysely'
import type { Sql } from '../../../platform/db/index.ts'
import { unfinished } from '../../../platform/jobs/index.ts'
import { NO_AUTHOR } from '../changing/erase.ts'
import type { CommentWork } from '../context.ts'

type Forget = CommentWork['writer.forget']
type Written = { authorId: string | null; authorEmail: string | null }
type WrittenRow = { author_id: string | null; author_email: string | null }

const NOBODY = {
  authorId: null,
  authorName: '',
  authorEmail: null,
  authorWebsite: null,
  authorIp: null,
  guestKey: null,
}
const ERASED = { status: 'removed', html: '', source: '' }

/** The people whose accounts are gone, and whose comments are still being erased or anonymised. Usually nobody. */
export class DeletedWriters {
  readonly #byId: Map<string, Forget>

  private constructor(byId: Map<string, Forget>) {
    this.#byId = byId
  }

  /** Read this before the comments, or the work could end in between and leave them unhidden. */
  static async read(sql: Sql): Promise<DeletedWriters> {
    return new DeletedWriters(await unfinished<Forget>(sql, 'writer.forget'))
  }

  has(personId: string | undefined): boolean {
    return this.#byId.has(personId ?? '')
  }

  /** Holds unless the person whose id is in `column` is being erased. It spares `hide` a long run of their comments. */
  notErased(column: string): Expression<SqlBool> {
    const ids = [...this.#byId].flatMap(([id, { fate }]) => (fate === 'erase' ? id : []))
    return ids.length > 0
      ? fragment`coalesce(${fragment.ref(column)}, '') not in (${fragment.join(ids)})`
      : fragment`true`
  }

  /** Makes the comments what they will be, in place. Gives those that are not being erased. */
  hide<Each extends Written>(comments: Each[]): Each[] {
    if (this.#byId.size === 0) return comments
    return comments.filter((each) => this.#blank(each, each.authorId, each.authorEmail, NOBODY))
  }

  /** The same for rows of the table. */
  hideInRows<Row extends WrittenRow>(rows: Row[]): Row[] {
    return rows.filter((row) => this.#blank(row, row.author_id, row.author_email, NO_AUTHOR))
  }

  #blank(comment: object, id: string | null, email: string | null, noAuthor: object): boolean {
    const work = id ? this.#byId.get(id) : [...this.#byId.values()].find(({ asGuest }) => asGuest?.email === email)
    if (work) Object.assign(comment, noAuthor, work.fate === 'erase' && ERASED)
    return work?.fate !== 'erase'
  }
}
