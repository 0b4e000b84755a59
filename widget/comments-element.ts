import { Box } from './box.ts'
import { reveal, say } from './items.ts'
import { ask, Problem } from './server.ts'
import { forgetSignOn, SESSION_CHANGED, signOn } from './session.ts'
import { aboutPage, attributesOf, languageOf, type Params, targetOf } from './target.ts'

const LONGEST_RETRY_MS = 60_000

/** Where the fragment holds an app's route, a link names its comment in the query. */
const linkedComment = (address: string): string | undefined =>
  /(?:^#comment-|[?&]mh-comment=)(\d{1,15})\b/.exec(address)?.[1]

export class CommentsElement extends HTMLElement {
  static observedAttributes = ['url', 'identifier', 'type', 'key', 'site', 'sort', 'lang', 'sso']

  #box: Box | undefined
  #connection: AbortController | undefined
  /** Tells a slow answer that a later request has taken its place. */
  #turn = 0
  /** The page whose comments were last asked for. */
  #url: string | undefined

  connectedCallback(): void {
    this.#connection = new AbortController()
    const { signal } = this.#connection
    document.addEventListener(SESSION_CHANGED, () => this.#start({ sort: this.#sort }), { signal })
    addEventListener('hashchange', () => this.#followLink(), { signal })
    const begin = (): void => {
      // The server may have rendered the box already.
      if (this.#box || !this.querySelector('.mh-box') || this.hasAttribute('sso')) this.#start()
      else {
        this.#enhance()
        this.#followLink()
      }
    }
    if (document.readyState === 'loading') document.addEventListener('DOMContentLoaded', begin, { signal })
    else begin()
  }

  disconnectedCallback(): void {
    this.#turn++
    this.#connection?.abort()
    this.#box?.news.stop()
  }

  attributeChangedCallback(name: string, before: string | null, now: string | null): void {
    if (name === 'sso' && before) forgetSignOn()
    if (before === now || !this.#connection || !this.isConnected) return
    this.#startAfresh()
  }

  followRoute(): void {
    const ignoresRoutes = this.querySelector('.mh-box:not([data-hash-routes])')
    if (!ignoresRoutes && this.#url && this.#url !== targetOf(this).url) this.#startAfresh()
  }

  /** What is shown belongs to the page before, and must not take a comment meant for this one. */
  #startAfresh(): void {
    this.#box?.news.stop()
    this.replaceChildren()
    this.#start()
  }

  get #sort(): string {
    return this.querySelector<HTMLElement>('.mh-box')?.dataset.sort ?? ''
  }

  #start(
    params: Params = { focus: linkedComment(location.hash) ?? linkedComment(location.search) ?? '' },
    wait = 2000,
  ): void {
    const loading = this.#load(params)
    const turn = this.#turn
    loading.catch((error) => {
      if (turn !== this.#turn) return
      if (error instanceof Problem) say(this, error.message, true)
      else setTimeout(() => turn === this.#turn && this.#start(params, Math.min(wait * 2, LONGEST_RETRY_MS)), wait)
    })
  }

  async #load(params: Params): Promise<void> {
    const turn = ++this.#turn
    this.#url = targetOf(this).url
    await signOn(this.getAttribute('sso'))
    if (turn !== this.#turn) return
    const query = {
      ...targetOf(this),
      ...languageOf(this),
      ...attributesOf(this, ['sort', 'limit', 'form']),
      publishedAt: aboutPage(this).publishedAt ?? '',
      ...params,
    }
    const html = await (
      await ask(
        'widget/thread',
        Object.entries(query).filter(([, value]) => value),
      )
    ).text()
    if (turn !== this.#turn) return
    const hadFocus = this.contains(document.activeElement)
    this.innerHTML = html
    this.#enhance()
    const focused = params.focus && this.querySelector<HTMLElement>(`.mh-list>[id="comment-${params.focus}"]`)
    if (focused) reveal(focused, 'center')
    else if (hadFocus) this.querySelector<HTMLElement>('[aria-current]')?.focus({ preventScroll: true })
  }

  #enhance(): void {
    this.#box?.news.stop()
    const box = this.querySelector<HTMLElement>('.mh-box')
    if (box) this.#box = new Box(this, box, (params) => this.#load({ sort: this.#sort, ...params }))
    this.dispatchEvent(new CustomEvent('moothall:loaded', { bubbles: true }))
  }

  #followLink(): void {
    const focus = linkedComment(location.hash)
    if (focus && !document.getElementById(`comment-${focus}`)) this.#start({ sort: this.#sort, focus })
  }
}
