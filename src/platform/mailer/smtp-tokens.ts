import { readNote, type Sql, writeNote } from '../db/index.ts'
import { accessToken, forgetAccessToken, type OAuth } from '../oauth/index.ts'
import type { Tokens } from '../tokens/index.ts'

const NOTE = 'smtp-refresh-token'
const TIMEOUT_MS = 20_000

export interface TokenStore {
  sql: Sql
  tokens: Tokens
}

type Saved = { configured: string; latest: string }

/**
 * Access tokens for the SMTP server. Microsoft replaces a refresh token at each use, and ends the configured one after
 * 90 days. So the latest is kept, encrypted, for as long as the setting stays the same.
 */
export class SmtpTokens {
  readonly #configured: OAuth
  readonly #store: TokenStore | undefined
  #current: OAuth
  #lastGiven: string | undefined
  #asking: Promise<string> | undefined

  constructor(oauth: OAuth, store: TokenStore | undefined) {
    this.#configured = oauth
    this.#current = oauth
    this.#store = store
  }

  get secrets(): (string | undefined)[] {
    const { client_secret, refresh_token } = this.#configured.grant
    return [client_secret, refresh_token, this.#current.grant.refresh_token, this.#lastGiven]
  }

  /** Connections that open together share one request. */
  get(): Promise<string> {
    this.#asking ??= this.#ask().finally(() => {
      this.#asking = undefined
    })
    return this.#asking
  }

  /** After the server has refused the access token. */
  forget(): void {
    forgetAccessToken(this.#current)
  }

  async #ask(): Promise<string> {
    await this.#load()
    const options = { signal: AbortSignal.timeout(TIMEOUT_MS), saveRefreshToken: (token: string) => this.#save(token) }
    this.#lastGiven = await accessToken(this.#current, options)
    return this.#lastGiven
  }

  #use(refresh_token: string): void {
    this.#current = { ...this.#configured, grant: { ...this.#configured.grant, refresh_token } }
  }

  async #load(): Promise<void> {
    if (!this.#store) return
    const sealed = await readNote(this.#store.sql, NOTE)
    const saved = sealed ? this.#store.tokens.unseal<Saved>(NOTE, sealed)?.payload : undefined
    if (saved && saved.configured === this.#configured.grant.refresh_token) this.#use(saved.latest)
  }

  async #save(latest: string): Promise<void> {
    this.#use(latest)
    if (!this.#store) return
    const saved = { configured: this.#configured.grant.refresh_token, latest }
    await writeNote(this.#store.sql, NOTE, this.#store.tokens.seal(NOTE, saved, Infinity))
  }
}
