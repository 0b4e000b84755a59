import { say } from './items.ts'
import { askJson, Problem, rememberGuest } from './server.ts'
import type { Params } from './target.ts'

export interface Answer {
  html?: string
  heading?: string
  notice?: string
  /** Given for a comment that waits for its guest to confirm it. */
  receipt?: string
}

const PREVIEW_DELAY_MS = 400

export const fieldOf = (form: HTMLFormElement, name: string): HTMLInputElement =>
  form.elements.namedItem(name) as HTMLInputElement

/** The token is not part of the cached form, so it is fetched when the writer starts. */
export async function fetchToken(form: HTMLFormElement, target: Params): Promise<void> {
  const token = fieldOf(form, 'token')
  token.value ||= (await askJson<{ token: string }>('api/v1/form', target)).token
}

export function send(
  form: HTMLFormElement,
  lang: Params,
  more: Params = {},
  submitter?: HTMLElement | null,
): Promise<Answer> {
  const data = new FormData(form, submitter)
  for (const [name, value] of Object.entries(more)) data.set(name, value)
  const hasFiles = [...data].some(([, value]) => (value as File).name)
  const texts = [...data].filter(([, value]) => typeof value === 'string') as string[][]
  return askJson(form.getAttribute('action') ?? '', lang, hasFiles ? data : new URLSearchParams(texts))
}

export async function post(form: HTMLFormElement, lang: Params, target: Params, about: Params): Promise<Answer> {
  const chooser = form.querySelector<HTMLInputElement>('[type=file]')
  const { maxBytes, tooLarge } = chooser?.dataset ?? {}
  for (const { size } of chooser?.files ?? []) if (size > Number(maxBytes)) throw new Problem(tooLarge)
  rememberGuest()
  const attempt = async (): Promise<Answer> => {
    await fetchToken(form, target)
    return send(form, lang, { ...target, ...about, next: location.href })
  }
  return attempt().catch((error) => {
    if (!/_token$/.test(error.code)) throw error
    fieldOf(form, 'token').value = ''
    return attempt()
  })
}

/** The browser's own words for a failed request mean nothing to a reader. */
export function reasonFor(error: unknown, within: Element): string {
  return error instanceof Problem ? error.message : (within.closest<HTMLElement>('.mh-box')?.dataset.offline ?? '')
}

const previews = new WeakMap<HTMLFormElement, number>()

/** The server renders it, so it is exactly what would be published. */
export function refreshPreview(form: HTMLFormElement, params: Params, delay = PREVIEW_DELAY_MS): void {
  const pane = form.querySelector<HTMLElement>('.mh-preview')
  if (!pane || pane.hidden) return
  clearTimeout(previews.get(form))
  const turn = setTimeout(async () => {
    const body = new URLSearchParams({ ...params, body: fieldOf(form, 'body').value })
    const answer = await askJson<{ html: string }>('api/v1/preview', params, body).catch((error: Error) => error)
    if (previews.get(form) !== turn) return
    pane.innerHTML = answer instanceof Error ? '' : answer.html
    if (answer instanceof Error) say(pane, reasonFor(answer, form), true)
  }, delay)
  previews.set(form, turn)
}
