import { itemIn, showCount } from './items.ts'
import { Live } from './live.ts'
import { askJson } from './server.ts'
import type { Params } from './target.ts'

type Published = [id: number, publishedVersion: number]

/** From the server: `comments` are all that were published after the version `after`, and are still public. */
interface Update {
  version: number
  after: number
  comments: Published[]
  heading: string
  label: { locale: string; forms: Params }
}

interface NewComments {
  version: number
  heading: string
  html: string
  ancestors: string
  overflow: boolean
}

/** Comments that came after the box was shown. They wait behind a button, so that nothing moves under a reader. */
export class News {
  readonly #box: HTMLElement
  readonly #list: Element
  readonly #params: Params
  readonly #live: Live
  /** The version that the box shows. */
  #since: number
  #waiting: Published[] = []
  #latest: Update | undefined

  constructor(box: HTMLElement, list: Element, params: Params) {
    this.#box = box
    this.#list = list
    this.#params = params
    this.#since = Number(box.dataset.version ?? 0)
    // An address that holds a pass expires, so each poll brings the latest.
    let { events } = box.dataset
    this.#live = new Live(
      () => `${events}&since=${this.#since}`,
      (data) => this.#hear(JSON.parse(data)),
      async () => {
        const update = await this.#ask<Update & { events: string }>('widget/waiting')
        events = update.events
        this.#hear(update)
      },
    )
  }

  stop(): void {
    this.#live.stop()
  }

  /** The comments are fetched only now, so none is shown that was removed while it waited. */
  async take(): Promise<NewComments> {
    const taken = await this.#ask<NewComments>('widget/new')
    // With too many to fetch the box is loaded again, and the button stays in case that fails.
    if (!taken.overflow) this.#since = taken.version
    this.refresh()
    return taken
  }

  /** One's own comment is no news. But a writer sees it while it is held, and its approval is news. */
  isUnseen(id: string): boolean {
    const shown = itemIn(this.#list, id)
    return !shown || !!shown.querySelector('.mh-held:not(.mh-reports)')
  }

  refresh(): void {
    this.#waiting = this.#waiting.filter(([id, version]) => version > this.#since && this.isUnseen(`comment-${id}`))
    const button = this.#box.querySelector<HTMLElement>('[data-mh=news]')
    if (!button || !this.#latest) return
    const { locale, forms } = this.#latest.label
    const count = this.#waiting.length
    const form = forms[new Intl.PluralRules(locale).select(count)] ?? forms.other
    const text = count ? form?.replaceAll('{count}', count.toLocaleString(locale)) : ''
    // A screen reader speaks the button each time that its text is set.
    if (button.textContent !== text) Object.assign(button, { hidden: !count, textContent: text })
  }

  #ask<Answer>(path: string): Promise<Answer> {
    return askJson(path, { ...this.#params, since: String(this.#since) })
  }

  #hear(update: Update): void {
    if (update.version < Math.max(this.#latest?.version ?? 0, this.#since)) return
    this.#latest = update
    this.#waiting = [...this.#waiting.filter(([, version]) => version <= update.after), ...update.comments]
    this.refresh()
    // Nothing is new, but a comment may have been deleted.
    if (!this.#waiting[0]) showCount(this.#box, update.heading)
  }
}
