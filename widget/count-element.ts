import { askJson } from './server.ts'
import { languageOf, targetOf } from './target.ts'

/** Keeps the address of a request within what servers accept. */
const BATCH = 25

const waiting = new Set<CountElement>()

const queryOf = (element: Element): string => String(new URLSearchParams(targetOf(element, element.closest('a')?.href)))

async function fill(elements: CountElement[]): Promise<void> {
  const targets = elements.map((element) => ['target', queryOf(element)])
  const lang = Object.entries(languageOf(elements[0] as Element))
  const counts = await askJson<{ count: number; label: string }[]>('widget/counts', [...targets, ...lang])
  for (const [index, { count, label }] of counts.entries()) {
    const element = elements[index]
    element?.setAttribute('count', String(count))
    element?.replaceChildren(element.hasAttribute('bare') ? String(count) : label)
  }
}

/** "12 comments", for the page that it names or links to. All that appear together share one request. */
export class CountElement extends HTMLElement {
  static observedAttributes = ['url', 'identifier', 'type', 'key']

  #asked: string | undefined

  connectedCallback(): void {
    this.#asked = queryOf(this)
    waiting.add(this)
    setTimeout(() => {
      const elements = [...waiting]
      waiting.clear()
      while (elements[0]) fill(elements.splice(0, BATCH)).catch(console.error)
    })
  }

  followRoute(): void {
    if (this.#asked !== queryOf(this)) this.connectedCallback()
  }

  attributeChangedCallback(): void {
    if (this.isConnected) this.connectedCallback()
  }
}
