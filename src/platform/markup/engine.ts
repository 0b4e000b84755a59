import { languages } from './languages.ts'
import { maxHtmlLength, tooLarge } from './limits.ts'
import { sanitize } from './sanitize.ts'

export interface RenderJob {
  text: string
  /** One of the built-in languages. */
  markup: string
  remoteImages: boolean
}

/** Makes safe HTML, in the server's process or in another. */
export async function render({ text, markup, remoteImages }: RenderJob): Promise<string> {
  // HTML cannot repeat a part of itself, so it needs no limit.
  if (markup === 'html') return sanitize(text, remoteImages)
  const language = languages[markup]
  if (!language) throw new Error(`There is no markup language named ${markup}`)
  const max = maxHtmlLength(text)
  const html = await language(text)
  // What the sanitizer takes out of these languages is far less than half.
  if (html.length > 2 * max) throw tooLarge()
  const safe = sanitize(html, remoteImages)
  if (safe.length > max) throw tooLarge()
  return safe
}
