import type { SettingsOf } from '../config/index.ts'
import type { Database } from '../db/index.ts'
import { MoothallError } from '../errors/index.ts'
import type { Tokens } from '../tokens/index.ts'
import type { LimitName, limitSettings } from './settings.ts'

const STREAM_RETRY_SECONDS = 20

/** Fixed windows, counted in the database so that every process shares them. */
export class RateLimits {
  readonly #db: Database
  readonly #tokens: Tokens
  readonly #allowances: SettingsOf<typeof limitSettings>['rateLimits']
  readonly #openStreams = new Map<string, number>()

  constructor(db: Database, tokens: Tokens, settings: SettingsOf<typeof limitSettings>) {
    this.#db = db
    this.#tokens = tokens
    this.#allowances = settings.rateLimits
  }

  /** Counts one use, and gives the seconds to wait if it was one too many. Call it outside a transaction. */
  async wait(name: LimitName, who: string | undefined): Promise<number> {
    if (!this.#allowances || !who) return 0
    const { limit, seconds } = this.#allowances[name]
    const key = this.#tokens.digest('limit', [name, who])
    const now = Date.now()
    const { sql } = this.#db

    // A flood is turned away by a read, and so cannot keep the writer busy.
    const before = await sql.selectFrom('mh_rate_limits').selectAll().where('key', '=', key).executeTakeFirst()
    if (before && before.used >= limit && before.resets_at > now) return Math.ceil((before.resets_at - now) / 1000)

    const { used, resets_at } = await sql
      .insertInto('mh_rate_limits')
      .values({ key, used: 1, resets_at: now + seconds * 1000 })
      .onConflict((conflict) =>
        conflict.column('key').doUpdateSet((row) => {
          const running = row.case().when('mh_rate_limits.resets_at', '>', now)
          const oneMore = row('mh_rate_limits.used', '+', 1)
          return {
            used: running.then(oneMore).else(1).end(),
            resets_at: running.then(row.ref('mh_rate_limits.resets_at')).else(row.ref('excluded.resets_at')).end(),
          }
        }),
      )
      .returning(['used', 'resets_at'])
      .executeTakeFirstOrThrow()
    return used > limit ? Math.ceil((resets_at - now) / 1000) : 0
  }

  /** Counts one use, and refuses one too many. */
  async spend(name: LimitName, who: string | undefined): Promise<void> {
    const retryAfterSeconds = await this.wait(name, who)
    if (retryAfterSeconds === 0) return
    const count = Math.ceil(retryAfterSeconds / 60)
    const message = `That is too many in a short time. Try again in ${count === 1 ? 'a minute' : `${count} minutes`}.`
    throw new MoothallError('rate_limited', message, { status: 429, retryAfterSeconds, params: { count } })
  }

  /** Counts a stream until the result is called, and refuses one too many. Each process counts its own. */
  openStream(who: string | undefined): () => void {
    if (!this.#allowances || !who) return () => {}
    const { limit } = this.#allowances.streams
    const open = this.#openStreams.get(who) ?? 0
    if (open >= limit) {
      const message = `This address already has ${limit} live connections, which is the most that "rateLimits.streams" allows. Close one, or poll.`
      const details = { status: 429, retryAfterSeconds: STREAM_RETRY_SECONDS, params: { limit } }
      throw new MoothallError('too_many_streams', message, details)
    }
    this.#openStreams.set(who, open + 1)
    return () => {
      const left = (this.#openStreams.get(who) ?? 1) - 1
      if (left > 0) this.#openStreams.set(who, left)
      else this.#openStreams.delete(who)
    }
  }

  async sweep(): Promise<void> {
    await this.#db.sql.deleteFrom('mh_rate_limits').where('resets_at', '<', Date.now()).execute()
  }
}
