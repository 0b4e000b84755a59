import Sqlite from 'better-sqlite3'
import { type Content, pack, unpack } from './content.ts'
import type {
  AuthorRecord,
  CommentRecord,
  NoteParams,
  PageRecord,
  ReactionRecord,
  Sink,
  SkipReason,
} from './records.ts'
import { Spool } from './spool.ts'
import type { Tally } from './tally.ts'

export const MAX_BODY_CHARACTERS = 1_000_000
const OUTLINES_AT_ONCE = 200
const LONG_THREAD = 10_000
const CACHED_PAGES = 50_000

const SCHEMA = `
  pragma journal_mode = off;
  pragma synchronous = off;
  create table pages (number integer primary key, id text not null unique, data text, thread integer);
  create table authors (id text primary key, data text not null) without rowid;
  create table comments (number integer primary key, page integer, id text, parent text, created integer);
  create table threading (id text primary key, parent text, follow_up integer not null) without rowid;
  create table reactions (comment text, author text, kind text, created integer, primary key (comment, author, kind)) without rowid;
  begin`

interface StagedPage {
  number: number
  described: boolean
  titled: boolean
}

/** As much of a comment as places it in its tree. */
export type Outline = [number: number, id: string | null, parentId: string | null, createdAt: number | null]

/**
 * Holds an import's records on disk until every file has been read. So records may come in any order, memory
 * stays small, and a file that turns out to be broken has changed nothing.
 */
export class Stage implements Sink {
  readonly blockedDomains = new Set<string>()
  // With no name, SQLite makes a temporary file that goes when the process does, however it ends.
  readonly #database = new Sqlite('').exec(SCHEMA)
  /** Each comment's content, under its number. In the table it would cost several times as much to put and get. */
  readonly #contents = new Spool()
  readonly #replaced = new Map<number, number>()
  readonly #unsaved: unknown[][] = []
  readonly #statements = new Map<string, Sqlite.Statement>()
  readonly #pages = new Map<string, StagedPage>()
  readonly #tally: Tally
  #hasThreading = false
  #hasReactions = false

  constructor(tally: Tally) {
    this.#tally = tally
  }

  /** For the steps that keep tables of their own here. */
  define(schema: string): void {
    this.#database.exec(schema)
  }

  sql<Row = unknown>(text: string): Sqlite.Statement<unknown[], Row> {
    const statement = this.#statements.get(text) ?? this.#database.prepare(text)
    this.#statements.set(text, statement)
    return statement as Sqlite.Statement<unknown[], Row>
  }

  #page(id: string): StagedPage {
    let page = this.#pages.get(id)
    if (!page) {
      const known = this.sql<number>('select number from pages where id = ?').pluck().get(id)
      const number = known ?? Number(this.sql('insert into pages (id) values (?)').run(id).lastInsertRowid)
      if (this.#pages.size >= CACHED_PAGES) this.#pages.clear()
      page = { number, described: false, titled: false }
      this.#pages.set(id, page)
    }
    return page
  }

  page(id: string, record: PageRecord): void {
    const page = this.#page(id)
    // A format that repeats its page with each comment may give the title only with a later one.
    if (page.titled || (page.described && record.title === undefined)) return
    page.described = true
    page.titled = record.title !== undefined
    const update = `update pages set data = ? where number = ? and (data is null or (? and data ->> 'title' is null))`
    this.sql(update).run(JSON.stringify(record), page.number, Number(page.titled))
  }

  author(id: string, author: AuthorRecord): void {
    this.sql('insert or ignore into authors values (?, ?)').run(id, JSON.stringify(author))
  }

  comment(comment: CommentRecord): void {
    const { id, parentId, page, createdAt, body } = comment
    if (body.length > MAX_BODY_CHARACTERS) {
      this.skip('too long', `comment ${id}`)
      return
    }
    this.#tally.read++
    const pageNumber = page === undefined ? null : this.#page(page).number
    const number = this.#contents.add(pack(comment))
    if (this.#unsaved.push([number, pageNumber, id, parentId, createdAt]) >= OUTLINES_AT_ONCE) this.#saveOutlines()
  }

  #saveOutlines(): void {
    const values = this.#unsaved.splice(0)
    this.sql(`insert into comments values ${values.map(() => '(?, ?, ?, ?, ?)')}`).run(...values)
  }

  threading(commentId: string, parentId: string | undefined, followUp: boolean): void {
    this.#hasThreading = true
    this.sql('insert or ignore into threading values (?, ?, ?)').run(commentId, parentId ?? null, Number(followUp))
  }

  reaction({ commentId, author, kind, createdAt }: ReactionRecord): void {
    this.#hasReactions = true
    this.sql('insert or ignore into reactions values (?, ?, ?, ?)').run(commentId, author, kind, createdAt ?? null)
  }

  blockedDomain(domain: string): void {
    if (domain) this.blockedDomains.add(domain)
  }

  skip(reason: SkipReason, where?: string): void {
    this.#tally.read++
    this.#tally.skip(reason, 1, where)
  }

  note(key: string, params?: NoteParams): void {
    this.#tally.note(key, params)
  }

  /** Ends the reading: joins the records that came apart, and indexes the comments by page. */
  seal(): void {
    if (this.#unsaved.length > 0) this.#saveOutlines()
    if (this.#hasThreading) {
      const update = 'update comments set parent = t.parent from threading t where t.id = comments.id'
      const { changes } = this.sql(update).run()
      if (changes === 0) this.note('threadingAlone')
    }
    this.#database.exec('create index comments_by_page on comments (page, number, id, parent, created)')
    this.#followParents()
  }

  /** Gives each reply that has no known page the page of its nearest ancestor that has one. */
  #followParents(): void {
    const undescribed = 'page in (select number from pages where data is null)'
    this.#database.exec(`update comments set page = null where ${undescribed}`)
    if (!this.sql('select 1 from comments where page is null and parent is not null').get()) return
    this.#database.exec(`
      create index comments_astray on comments (parent) where page is null;
      with recursive placed (number, id, page) as (
        select number, id, page from comments
          where page is not null and id in (select parent from comments where page is null)
        union select reply.number, reply.id, placed.page
          from placed join comments reply on reply.parent = placed.id and reply.page is null
      )
      update comments set page = placed.page from placed where placed.number = comments.number and comments.page is null`)
  }

  /** The next pages that have comments, in the order in which the files named them. */
  pagesAfter(number: number, limit: number): { number: number; comments: number; page: PageRecord }[] {
    const select = `select number, data, (select count(*) from comments where page = pages.number) as comments
       from pages where number > ? and comments > 0 order by number limit ?`
    const rows = this.sql<{ number: number; comments: number; data: string }>(select).all(number, limit)
    return rows.map(({ data, ...row }) => ({ ...row, page: JSON.parse(data) }))
  }

  /** A thread that exists goes by its id, and one that is yet to be made by a negative number. */
  assign(pageNumber: number, thread: number): void {
    this.sql('update pages set thread = ? where number = ?').run(thread, pageNumber)
  }

  /** Ends the assigning, and gives the number of comments left with no thread. */
  countUnassigned(): number {
    this.#database.exec('create index pages_by_thread on pages (thread)')
    const astray = 'page is null or page in (select number from pages where thread is null)'
    return this.sql<number>(`select count(*) from comments where ${astray}`).pluck().get() ?? 0
  }

  /** Those that exist, then the new ones in the order in which they were planned. */
  *threads(): Generator<number> {
    const above = this.sql<number | null>('select min(thread) from pages where thread > ?').pluck()
    const below = this.sql<number | null>('select max(thread) from pages where thread < ?').pluck()
    for (const next of [above, below]) for (let thread = next.get(0); thread; thread = next.get(thread)) yield thread
  }

  outlines(thread: number): Iterable<Outline> {
    const ofThread = 'from pages join comments c on c.page = pages.number where pages.thread = ?'
    const outlines = this.sql<Outline>(`select c.number, c.id, c.parent, c.created ${ofThread} order by c.number`).raw()
    // Taking rows one by one is slower, but one thread may have a million.
    const size = this.sql<number>(`select count(*) ${ofThread}`).pluck().get(thread) ?? 0
    return size > LONG_THREAD ? outlines.iterate(thread) : outlines.all(thread)
  }

  #authorOf(id: string): AuthorRecord {
    return JSON.parse(this.sql<string>('select data from authors where id = ?').pluck().get(id) ?? '{}')
  }

  content(number: number): Content {
    const content = unpack(this.#contents.get(this.#replaced.get(number) ?? number))
    if (content.author === undefined) return content
    const author = this.#authorOf(content.author)
    for (const field of ['name', 'email', 'website'] as const) content[field] ??= author[field]
    return content
  }

  /** Only once every comment has been given. */
  replaceBody(number: number, body: string, markup: Content['markup']): void {
    this.#replaced.set(number, this.#contents.add(pack({ ...unpack(this.#contents.get(number)), body, markup })))
  }

  wantsFollowUps(id: string): boolean {
    return this.#hasThreading && this.sql('select 1 from threading where id = ? and follow_up').get(id) !== undefined
  }

  reactionsTo(id: string): Omit<ReactionRecord, 'commentId'>[] {
    if (!this.#hasReactions) return []
    const select = 'select author, kind, created as createdAt from reactions where comment = ? order by created'
    return this.sql<Omit<ReactionRecord, 'commentId'>>(select).all(id)
  }

  close(): void {
    this.#database.close()
    this.#contents.close()
  }
}
