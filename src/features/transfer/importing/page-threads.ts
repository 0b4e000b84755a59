import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Tx } from '../../../platform/db/index.ts'
import { MoothallError } from '../../../platform/errors/index.ts'
import type { Site } from '../../../platform/sites/index.ts'
import { addNames, asDate, claimThread, identifierName, keyName, PAGE } from '../../comments/index.ts'
import type { Context } from '../context.ts'
import type { Destination } from './batch-writer.ts'
import { addressOf, type Located, locate } from './locate.ts'
import type { Rewrite } from './rewrite.ts'
import type { Stage } from './stage.ts'
import { StoredElsewhere } from './stored-elsewhere.ts'
import type { Tally } from './tally.ts'

const PAGES_AT_ONCE = 500

interface Holder {
  thread: number
  /** Of the page that took the name, if that was in this import. */
  identifier: string | null
  ignored: string | null
}

const namesOf = (page: Located): string[] => [
  ...(page.identifier ? [identifierName(page.identifier)] : []),
  keyName(page),
  ...(page.routedKey ? [keyName({ type: PAGE, key: page.routedKey })] : []),
]

const otherNamesOf = (page: Located): string[] => page.otherKeys.map((key) => keyName({ type: PAGE, key }))

/** Decides which thread each page belongs to, before anything is written, and makes a thread when its turn comes. */
export class PageThreads implements Destination {
  readonly storedElsewhere: StoredElsewhere
  /** Whether addresses that may be different pages were given one thread. */
  hasMerged = false
  readonly #context: Context
  readonly #stage: Stage
  readonly #tally: Tally
  readonly #rewrite: Rewrite
  #planned = 0

  constructor(context: Context, stage: Stage, tally: Tally, rewrite: Rewrite) {
    this.#context = context
    this.#stage = stage
    this.#tally = tally
    this.#rewrite = rewrite
    this.storedElsewhere = new StoredElsewhere(stage)
    stage.define(`
      create table names (site text, name text, thread integer, identifier text, ignored text, stored integer, primary key (site, name));
      create index names_by_thread on names (thread);
      create table subjects (thread integer primary key, site text, comments integer, data text)`)
  }

  *#pages(): Generator<ReturnType<Stage['pagesAfter']>> {
    for (let after: number | undefined = 0; after !== undefined; ) {
      const pages = this.#stage.pagesAfter(after, PAGES_AT_ONCE)
      if (pages.length > 0) yield pages
      after = pages.at(-1)?.number
    }
  }

  /** Where pages go that name no site: to the only one there is, or the only one that the other pages name. */
  #fallbackSite(): Site {
    const { sites } = this.#context
    if (sites.all.length === 1) return sites.first
    const named = new Set<Site | undefined>()
    for (const pages of this.#pages())
      for (const { page } of pages) named.add(addressOf(this.#context, page, this.#rewrite).site)
    const strays = named.delete(undefined)
    if (!strays || named.size === 1) return [...named][0] ?? sites.first
    const message = `Some pages are at no origin of any site. Pass --site with one of ${sites.all.map(({ id }) => id).join(', ')}, or add their origins to the settings.`
    throw new MoothallError('import_ambiguous', message, { field: 'site', params: { onPage: 'site' } })
  }

  async plan(chosen: Site | undefined): Promise<void> {
    const fallback = chosen ?? this.#fallbackSite()
    for (const pages of this.#pages()) {
      const located = pages.flatMap(({ number, comments, page }) => {
        const address = addressOf(this.#context, page, this.#rewrite)
        const { origin, site } = address
        if (origin) this.#tally.seeOrigin({ origin, comments, site: site?.id ?? null })
        const subject = locate(chosen ?? site ?? fallback, page, address)
        return subject ? [{ number, comments, subject }] : []
      })
      await this.#learnStoredNames(located.map(({ subject }) => subject))
      for (const { number, comments, subject } of located) this.#stage.assign(number, this.#threadOf(subject, comments))
    }
    await this.storedElsewhere.load(this.#context.db.sql, nextTurn)
  }

  async #learnStoredNames(pages: Located[]): Promise<void> {
    if (pages.length === 0) return
    const rows = await this.#context.db.sql
      .selectFrom('mh_thread_names')
      .select(['site', 'name', 'thread_id'])
      .where('site', 'in', [...new Set(pages.map(({ site }) => site))])
      .where('name', 'in', [...new Set([...pages.flatMap(namesOf), ...pages.flatMap(otherNamesOf)])])
      .execute()
    const insert = this.#stage.sql('insert or ignore into names values (?, ?, ?, null, null, true)')
    for (const { site, name, thread_id } of rows) insert.run(site, name, thread_id)
  }

  #holderOf(site: string, name: string): Holder | undefined {
    return this.#stage
      .sql<Holder>('select thread, identifier, ignored from names where site = ? and name = ?')
      .get(site, name)
  }

  #threadOf(page: Located, comments: number): number {
    const { site, identifier, ignored } = page
    const byIdentifier = identifier ? this.#holderOf(site, identifierName(identifier)) : undefined
    const byKey = this.#holderOf(site, keyName(page))
    const differs = byKey !== undefined && byKey.ignored !== null && byKey.ignored !== ignored
    // Pages with identifiers of their own, at addresses that differ only after a "?" or "#!", are not one page.
    const apart = differs && identifier && byKey.identifier
    const thread = byIdentifier?.thread ?? (apart ? undefined : byKey?.thread) ?? --this.#planned
    if (differs && !apart && !byIdentifier) this.#noteMerging(page, byKey.ignored)
    if (byKey && byKey.thread !== thread && identifier) page.key = identifierName(identifier)
    for (const otherName of otherNamesOf(page)) {
      const other = this.#holderOf(site, otherName)?.thread ?? 0
      if (other > 0 && other !== thread) this.storedElsewhere.lookIn(other, thread)
    }

    const name = this.#stage.sql(`insert into names values (?, ?, ?, ?, ?, false)
      on conflict do update set identifier = excluded.identifier, ignored = excluded.ignored where ignored is null`)
    for (const each of namesOf(page)) name.run(site, each, thread, identifier ?? null, ignored)
    // The page with the most comments gives the thread its address and title.
    this.#stage
      .sql(`insert into subjects values (?, ?, ?, ?)
        on conflict do update set comments = excluded.comments, data = excluded.data where excluded.comments > comments`)
      .run(thread, site, comments, JSON.stringify(page))
    if (page.type !== PAGE && !this.#context.comments.targetTypes.has(page.type)) {
      this.#stage.note('undeclaredType', { type: page.type })
    }
    return thread
  }

  #noteMerging({ ignored }: Located, other: string | null): void {
    const [query = '', ...route] = ignored.split('#')
    const [otherQuery = '', ...otherRoute] = (other ?? '').split('#')
    const name = query !== otherQuery && /^\?([^=&]*)/.exec(query || otherQuery)?.[1]
    const routesDiffer = route.join() !== otherRoute.join()
    if (name) this.#stage.note('ignoredQuery', { name })
    if (routesDiffer) this.#stage.note('ignoredRoute')
    if (name || routesDiffer) this.hasMerged = true
  }

  siteOf(thread: number): string {
    return this.#stage.sql<string>('select site from subjects where thread = ?').pluck().get(thread) ?? ''
  }

  #subjectOf(thread: number): Located {
    return JSON.parse(this.#stage.sql<string>('select data from subjects where thread = ?').pluck().get(thread) ?? '')
  }

  pageOf(thread: number): string {
    return keyName(this.#subjectOf(thread))
  }

  async open(tx: Tx, thread: number): Promise<number> {
    const page = this.#subjectOf(thread)
    const id =
      thread > 0 ? thread : await claimThread(this.#context, tx, { ...page, publishedAt: asDate(page.publishedAt) })
    const names = this.#stage.sql<string>('select name from names where thread = ? and not stored').pluck().all(thread)
    const newNames = names.filter((name) => thread > 0 || name !== keyName(page))
    await addNames(tx, page.site, id, newNames)
    return id
  }
}
