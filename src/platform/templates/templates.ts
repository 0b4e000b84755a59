import type { Liquid } from 'liquidjs'
import { z } from 'zod'
import type { SettingsOf } from '../config/index.ts'
import { type Catalogue, remembered } from '../i18n/index.ts'
import { compilingEngine } from './compile/index.ts'
import { asLiquidFiles, isOverride, listTemplates } from './files.ts'
import { addFilters } from './filters.ts'
import { renderTraced, type Trace } from './trace.ts'

export const templateSettings = { templates: z.string().min(1).optional() }

type Names = string | readonly string[]

/** `specific('comments', 'list', 'blog.post')` gives comments/blog/post/list, comments/blog/list and comments/list. */
export function specific(folder: string, name: string, targetType = ''): string[] {
  const parts = [folder, ...targetType.split('.').filter(Boolean)]
  return parts.map((_, dropped) => [...parts.slice(0, parts.length - dropped), name].join('/'))
}

/** Renders pages, fragments and mail. Every template sees `locale`, `dir` and the globals. */
export class Templates {
  readonly #files: Map<string, string>
  readonly #globalsFor: (locale: string) => object
  readonly #escaping: Liquid
  readonly #plain: Liquid

  constructor(settings: SettingsOf<typeof templateSettings>, catalogue: Catalogue, globals: object) {
    this.#files = listTemplates(settings.templates)
    this.#globalsFor = remembered((locale) => ({ ...globals, locale, dir: catalogue.direction(locale) }))
    const fs = asLiquidFiles(this.#files)
    this.#escaping = compilingEngine({ fs, outputEscape: 'escape' })
    this.#plain = compilingEngine({ fs })
    this.extend((liquid) => addFilters(liquid, catalogue))
  }

  /** Adds tags or filters. */
  extend(plugin: (liquid: Liquid) => void): void {
    plugin(this.#escaping)
    plugin(this.#plain)
  }

  /** The first of the names that exists. */
  find(names: Names): string | undefined {
    return (typeof names === 'string' ? [names] : names).find((name) => this.#files.has(name))
  }

  /** Whether the first of the names that exists is the host's own. */
  isOverridden(names: Names): boolean {
    return isOverride(this.#files, this.find(names) ?? '')
  }

  /** Output is escaped unless it ends in `| raw`. */
  html(names: Names, data: object, locale: string, trace?: Trace): Promise<string> {
    return this.#render(this.#escaping, names, data, locale, trace)
  }

  text(names: Names, data: object, locale: string): Promise<string> {
    return this.#render(this.#plain, names, data, locale)
  }

  async #render(liquid: Liquid, names: Names, data: object, locale: string, trace?: Trace): Promise<string> {
    const name = this.find(names)
    if (!name) throw new Error(`There is no template named ${[names].flat().join(' or ')}`)
    const globals = this.#globalsFor(locale)
    return trace ? renderTraced(liquid, name, data, globals, trace) : liquid.renderFile(name, data, { globals })
  }
}
