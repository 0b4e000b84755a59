import { z } from 'zod'
import { callback, type SettingsOf, section } from '../config/index.ts'
import { systemCode } from '../errors/index.ts'
import type { Language } from './languages.ts'
import { maxHtmlLength, tooLarge } from './limits.ts'
import { isMailMarkup } from './mail/index.ts'
import { Renderer } from './renderer.ts'

/** Raise this with any change to what is rendered: stored comments are then rendered again. */
export const RENDERER_VERSION = 2

/** `html` is left out: it is for imports, and no writer can choose it. */
const BUILT_IN = ['markdown', 'restructuredtext', 'linebreaks', 'plain']
const DECLARATION = /^#!([\w-]+)[ \t]*(?:\n|$)/

export const markupSettings = {
  markup: section({
    default: z.string().default('markdown'),
    languages: z.record(z.string().regex(/^[a-z][a-z0-9_-]*$/), callback<Language>()).default({}),
  })
    .refine((markup) => BUILT_IN.includes(markup.default) || Object.hasOwn(markup.languages, markup.default), {
      path: ['default'],
      error: `expected ${BUILT_IN.join(', ')} or one of markup.languages`,
    })
    .prefault({}),
}

export interface Rendered {
  html: string
  markup: string
}

interface RenderOptions {
  /** Without it, a first line such as `#!markdown` or else the default decides. */
  markup?: string
  remoteImages?: boolean
  /** For a text that is stored or imported, whose writer cannot mend it: if it is too large, it is shown as plain text. */
  lenient?: boolean
}

export class Markup {
  readonly #default: string
  readonly #custom: Map<string, Language>
  readonly #renderer = new Renderer()

  constructor({ markup }: SettingsOf<typeof markupSettings>) {
    this.#default = markup.default
    this.#custom = new Map(Object.entries(markup.languages))
  }

  /** Whether text in this language can be rendered here. A host may have dropped one of its own. */
  knows(markup: string): boolean {
    return markup === 'html' || BUILT_IN.includes(markup) || isMailMarkup(markup) || this.#custom.has(markup)
  }

  async render(source: string, options: RenderOptions = {}): Promise<Rendered> {
    const { remoteImages = false, lenient = false } = options
    const typed = source.replace(/\r\n?/g, '\n')
    const declared = this.#declaredBy(typed)
    const markup = options.markup ?? declared ?? this.#default
    const text = markup === declared ? typed.replace(DECLARATION, '') : typed
    const render = (text: string, markup: string): Promise<string> =>
      this.#renderer.render({ text, markup, remoteImages }, lenient)
    try {
      const custom = this.#custom.get(markup)
      if (!custom) return { html: await render(text, markup), markup }
      const html = await render(String((await custom(text)) ?? ''), 'html')
      if (html.length > maxHtmlLength(text)) throw tooLarge()
      return { html, markup }
    } catch (error) {
      if (!lenient || systemCode(error) !== 'markup_too_large') throw error
      return { html: await render(text, 'plain'), markup }
    }
  }

  #declaredBy(text: string): string | undefined {
    const name = DECLARATION.exec(text)?.[1]?.toLowerCase().replace(/^rst$/, 'restructuredtext')
    return name && name !== 'html' && this.knows(name) ? name : undefined
  }
}
