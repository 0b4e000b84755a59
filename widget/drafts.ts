import { keep, recall } from './storage.ts'
import { withFiles } from './with-files.ts'

/** A form's values by field. `files` holds the id under which its files are kept. */
export type Draft = Record<string, string>

const WRITER = /^(name|email|website)$/

/** An edit keeps `seen`, so that one restored later cannot overwrite a newer text unnoticed. */
const fieldsOf = (form: Element): HTMLInputElement[] => [
  ...form.querySelectorAll<HTMLInputElement>('textarea,select,input:not([type=hidden],[name=honeypot]),[name=seen]'),
]

const isTick = ({ type }: HTMLInputElement): boolean => /checkbox|radio/.test(type)
const nameOf = (field: HTMLInputElement): string => (isTick(field) ? `${field.name}=${field.value}` : field.name)

/** Which draft a form holds: '' for a new comment, '12' for a reply to that comment, and '12/edit' for a panel. */
export const keyOf = (form: HTMLElement): string =>
  form.dataset.key ?? form.querySelector<HTMLInputElement>('[name=parentId]')?.value ?? ''

const lastWriter = (): Draft | undefined => recall('writer', 'sessionStorage') ?? recall('writer')

/**
 * All that has been typed or chosen in one thread's forms. It is saved at every change, and outlives a reload.
 * Each tab has drafts of its own. It also adds them to a list that all tabs share, from which a new tab starts.
 */
export class Drafts {
  readonly #name: string

  constructor(thread: string, formerName: string) {
    this.#name = `unsent-drafts:${thread}`
    keep(this.#name, this.all, 'sessionStorage')
    // Earlier releases kept one set for all tabs, named after the page's address.
    const former = `drafts:${formerName}`
    for (const [key, draft] of Object.entries(recall<Record<string, Draft>>(former) ?? {})) this.set(key, draft)
    keep(former)
  }

  get all(): Record<string, Draft> {
    return recall(this.#name, 'sessionStorage') ?? Object.fromEntries(this.#shared)
  }

  /** The drafts of every tab, with the latest last. */
  get #shared(): [key: string, draft: Draft][] {
    return recall(this.#name) ?? []
  }

  /** Values that this form has no field for stay, such as a file's after its writer was signed out. */
  save(form: HTMLElement, changed?: HTMLInputElement): void {
    const key = keyOf(form)
    const draft = { ...this.all[key] }
    const writer = { ...lastWriter() }
    for (const field of fieldsOf(form)) {
      const name = nameOf(field)
      if (WRITER.test(name)) writer[name] = field.value
      else if (!field.files) draft[name] = isTick(field) && !field.checked ? '' : field.value
      else if (field === changed) {
        const [id, files] = [draft.files || String(Math.random()), [...field.files]]
        withFiles((module) => module.keepFiles(id, files))
        draft.files = field.value && id
      }
    }
    if (writer.name || writer.email || lastWriter()) {
      keep('writer', writer)
      keep('writer', writer, 'sessionStorage')
    }
    this.set(key, Object.values(draft).some(Boolean) ? draft : undefined)
  }

  restore(form: HTMLElement): void {
    const draft = { ...lastWriter(), ...this.all[keyOf(form)] }
    for (const field of fieldsOf(form)) {
      const value = draft[field.files ? 'files' : nameOf(field)]
      if (value === undefined) continue
      if (isTick(field)) field.checked = Boolean(value)
      else if (field.files) withFiles((module) => module.restoreFiles(value, field))
      // What was typed before the script came is newer than the draft.
      else if (field.value === (field.defaultValue ?? field.value)) field.value = value
    }
  }

  drop(key: string): void {
    const id = this.all[key]?.files
    if (id) withFiles((module) => module.keepFiles(id, []))
    this.set(key)
  }

  set(key: string, draft?: Draft): void {
    const before = JSON.stringify([key, this.all[key]])
    // Showing a draft again must not share it again: another tab may have sent it.
    if (before === JSON.stringify([key, draft])) return
    const shared = this.#shared.filter((entry) => JSON.stringify(entry) !== before)
    if (draft) shared.push([key, draft])
    keep(this.#name, { ...this.all, [key]: draft }, 'sessionStorage')
    keep(this.#name, shared[0] && shared)
  }
}
