import { fetchToken, post, reasonFor, refreshPreview, send } from './composer.ts'
import { Drafts, keyOf } from './drafts.ts'
import { Forms, POST_FORM } from './forms.ts'
import { depthOf, extend, itemIn, parse, place, reveal, say, showCount } from './items.ts'
import { localiseTimes } from './local-times.ts'
import { News } from './news.ts'
import { ignoreSecondTaps } from './second-tap.ts'
import { ask, Problem } from './server.ts'
import { signIn, signOut } from './session.ts'
import { aboutPage, attributesOf, languageOf, type Params, targetOf } from './target.ts'
import { withFiles } from './with-files.ts'

const idOf = (item?: Element): string => item?.id.replace('comment-', '') ?? ''
const postFormOf = (event: Event): HTMLFormElement | null => (event.target as Element).closest(POST_FORM)

/** Gives behaviour to one box of HTML from the server. */
export class Box {
  readonly news: News
  readonly #host: HTMLElement
  readonly #box: HTMLElement
  readonly #list: Element
  readonly #target: Params
  readonly #lang: Params
  /** The target and the language together. */
  readonly #params: Params
  readonly #drafts: Drafts
  readonly #forms: Forms
  readonly #answered: () => void
  /** The form that was just posted. Sending it again, empty, can only be a second tap. */
  #emptied: HTMLFormElement | undefined
  readonly #reload: (params?: Params) => Promise<void>

  constructor(host: HTMLElement, box: HTMLElement, reload: (params?: Params) => Promise<void>) {
    this.#host = host
    this.#box = box
    this.#list = box.querySelector('.mh-list') as Element
    this.#target = targetOf(host)
    this.#lang = languageOf(host)
    this.#params = { ...this.#target, ...this.#lang }
    this.#reload = reload
    const { type, key, identifier, thread, url } = this.#target
    const named = type ? `${type}:${key}` : (identifier ?? thread ?? url ?? '')
    this.#drafts = new Drafts(box.dataset.drafts ?? named, named)
    this.#forms = new Forms(box, this.#list, this.#drafts, this.#lang)
    this.#answered = ignoreSecondTaps(box)
    this.news = new News(box, this.#list, this.#params)

    box.addEventListener('click', (event) => this.#click(event))
    box.addEventListener('submit', (event) => this.#submit(event))
    box.addEventListener('focusin', (event) => {
      const form = postFormOf(event)
      if (form) fetchToken(form, this.#target).catch(() => {})
    })
    box.addEventListener('input', (event) => {
      const field = event.target as HTMLInputElement
      if (!field.form) return
      this.#emptied = undefined
      this.#drafts.save(field.form, field)
      refreshPreview(field.form, this.#params)
    })
    box.addEventListener('keydown', (event) => {
      if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) postFormOf(event)?.requestSubmit()
    })
    if (box.querySelector('[type=file]')) withFiles((module) => module.takePastedFiles(box))

    localiseTimes(box)
  }

  #click(event: MouseEvent): void {
    const control = (event.target as Element).closest<HTMLElement>('a[data-mh],button[data-mh]')
    if (!control || event.ctrlKey || event.metaKey || event.shiftKey) return
    const item = control.closest<HTMLElement>('.mh-comment')
    const actions: Record<string, () => unknown> = {
      sort: () => this.#reload({ sort: control.dataset.sort ?? '' }),
      more: () => this.#more(control),
      news: () => this.#showNews(),
      reply: () => item && this.#forms.openReply(idOf(item))?.querySelector<HTMLElement>('textarea,a')?.focus(),
      panel: () => this.#openPanel(control),
      preview: () => this.#togglePreview(control),
      cancel: () => this.#cancel(control),
      'change-address': () => this.#forms.changeAddress(control.parentElement as HTMLElement),
      'sign-in': signIn,
      'sign-out': signOut,
    }
    const action = actions[control.dataset.mh ?? '']
    if (!action) return
    event.preventDefault()
    void this.#attempt(
      control,
      item?.lastElementChild ?? control.closest('form') ?? (control.parentElement as Element),
      action,
    )
  }

  /** One at a time for each control, with any failure explained at `where`. */
  async #attempt(control: HTMLElement, where: Element, action: () => unknown): Promise<void> {
    if (control.hasAttribute('aria-busy')) return
    control.setAttribute('aria-busy', 'true')
    say(where)
    // If the server is still out of reach, this attempt will say so.
    for (const line of this.#box.querySelectorAll('.mh-error')) {
      if (line.textContent?.startsWith(this.#box.dataset.offline as string)) line.remove()
    }
    try {
      await action()
    } catch (error) {
      await this.#explain(error, where)
    }
    control.removeAttribute('aria-busy')
  }

  async #explain(error: unknown, where: Element): Promise<void> {
    const { code, field = '' } = error as Problem
    const control = where.querySelector<HTMLInputElement>(`[name="${CSS.escape(field)}"]`)
    const reason = reasonFor(error, where)
    const { asNew = '', textKept = '', signedOut = reason } = this.#box.dataset
    const kept = where.querySelector(':scope>textarea') ? ` ${textKept}` : ''
    say(where, reason + (field === 'parentId' ? ` ${asNew}` : error instanceof Problem ? '' : kept), true)
    control?.focus()
    // As the messages say, sending again then posts a new comment, or replaces the newer text.
    if (control && field === 'parentId') control.value = ''
    if (code === 'changed_meanwhile') where.querySelector('[name=seen]')?.remove()
    // The session has ended since the box was drawn: only a guest is asked for a name.
    if (code === 'sign_in_required' || (code === 'name_required' && !control)) {
      say(where, signedOut + kept, true)
      await this.#reload().catch(() => {})
      const shown =
        this.#host.querySelector(`[data-key="${keyOf(where as HTMLElement)}"]`) ??
        this.#host.querySelector('.mh-drafts')
      if (shown && !where.isConnected) say(shown, signedOut + kept, true)
      shown?.scrollIntoView({ block: 'nearest' })
    }
  }

  async #more(link: HTMLElement): Promise<void> {
    const query = {
      ...this.#params,
      ...attributesOf(this.#host, ['limit']),
      sort: this.#box.dataset.sort ?? '',
      cursor: link.dataset.cursor ?? '',
    }
    const items = parse(await (await ask('widget/thread', query)).text())
    extend(link.parentElement as Element, items)
    this.#forms.showDrafts()
    this.news.refresh()
    items[0]?.querySelector('a')?.focus({ preventScroll: true })
  }

  #show(heading: string | undefined, items: HTMLElement[]): HTMLElement[] {
    showCount(this.#box, heading)
    if (items[0]) this.#box.querySelector('.mh-empty')?.remove()
    const placed = items.filter((item) => place(this.#list, item, this.#box.dataset.sort === 'newest'))
    if (this.#list.children[1]) this.#box.querySelector('.mh-sorts')?.removeAttribute('hidden')
    this.news.refresh()
    return placed
  }

  async #showNews(): Promise<void> {
    const { html, ancestors, overflow, heading } = await this.news.take()
    const items = parse(html).filter(({ id }) => this.news.isUnseen(id))
    if (overflow) return this.#reload({ focus: idOf(items[0]) })
    showCount(this.#box, heading)
    // A reply may answer a comment that is not loaded. That one is shown early, below "load more".
    const missing = parse(ancestors).filter(({ id }) => !itemIn(this.#list, id))
    for (const item of [...missing, ...items].sort((a, b) => depthOf(a) - depthOf(b))) {
      if (missing.includes(item)) place(this.#list, item, false)
      else this.#show(heading, [item])[0]?.classList.add('mh-fresh')
    }
    this.#forms.showDrafts()
    if (items[0]) reveal(items[0])
  }

  async #openPanel(link: HTMLElement): Promise<void> {
    const panel = await this.#forms.openPanel(link.getAttribute('href') ?? '')
    panel?.querySelector<HTMLElement>('textarea,input:not([type=hidden]),button,a')?.focus()
  }

  #togglePreview(button: HTMLElement): void {
    const form = button.closest('form') as HTMLFormElement
    const shown = !form.querySelector('.mh-preview')?.toggleAttribute('hidden')
    button.setAttribute('aria-pressed', String(shown))
    refreshPreview(form, this.#params, 0)
  }

  #cancel(control: HTMLElement): void {
    const form = control.closest<HTMLElement>('[data-key]')
    form?.parentElement?.querySelector<HTMLElement>('[data-mh=reply],[data-mh=panel]')?.focus()
    if (form) this.#forms.close(form)
  }

  #submit(event: SubmitEvent): void {
    const form = event.target as HTMLFormElement
    if ('replaced' in form.dataset) {
      this.#drafts.drop(keyOf(form))
      return
    }
    if (!form.dataset.mh) return
    event.preventDefault()
    const text = form.querySelector('textarea')
    if (form === this.#emptied && !text?.value) return
    const where = form.closest(`${POST_FORM},.mh-panel,.mh-main`) ?? form
    void this.#attempt(form, where, async () => {
      // Anything typed while the form is on its way would be cleared with the rest.
      text?.setAttribute('readonly', '')
      const sending = form.matches(POST_FORM) ? this.#post(form) : this.#act(form, event.submitter)
      await sending.finally(() => text?.removeAttribute('readonly'))
      this.#answered()
    })
  }

  async #post(form: HTMLFormElement): Promise<void> {
    this.#drafts.save(form)
    const answer = await post(form, this.#lang, this.#target, aboutPage(this.#host))
    const where = form.dataset.key ? (form.parentElement as Element) : form
    if (answer.receipt) this.#forms.awaitConfirmation(form, answer)
    this.#forms.close(form)
    this.#emptied = form
    refreshPreview(form, this.#target, 0)
    const items = parse(answer.html)
    const [item] = this.#show(answer.heading, items)
    if (item) reveal(item)
    if (!answer.receipt) say(item?.lastElementChild ?? where, answer.notice)
    this.#host.dispatchEvent(new CustomEvent('moothall:posted', { bubbles: true }))
    // It answers a comment that is not on this page.
    if (items[0] && !item) await this.#reload({ focus: idOf(items[0]) })
  }

  async #act(form: HTMLFormElement, submitter: HTMLElement | null): Promise<void> {
    const answer = await send(form, this.#lang, {}, submitter)
    const where = form.parentElement as Element
    if (form.dataset.key) this.#forms.close(form)
    // One whose comment is not on this page was sent from among the drafts, and is not to be added to the list.
    const [item] = this.#show(
      answer.heading,
      parse(answer.html).filter(({ id }) => itemIn(this.#list, id)),
    )
    say(item?.lastElementChild ?? where, answer.notice)
    item?.querySelector<HTMLElement>(`[value="${submitter?.getAttribute('value')}"],[data-mh=reply]`)?.focus()
  }
}
