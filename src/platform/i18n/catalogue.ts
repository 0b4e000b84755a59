import { z } from 'zod'
import type { SettingsOf } from '../config/index.ts'
import { MoothallError } from '../errors/index.ts'
import { formatter, type Message, type Params, shippedLocales, shippedMessages } from './messages.ts'

const FALLBACK = 'en'
const RIGHT_TO_LEFT = /^(ar|ckb|dv|fa|he|ps|ug|ur|yi)(-|$)/
const MAX_WISH_LENGTH = 200

const languageTag = z
  .string()
  .regex(/^[a-z]{2,3}(-[A-Z][a-z]{3})?(-([A-Z]{2}|\d{3}))?$/, 'expected a tag such as de or pt-BR')
const plural = z.partialRecord(z.enum(['zero', 'one', 'two', 'few', 'many', 'other']), z.string())

export const i18nSettings = {
  locale: languageTag.default(FALLBACK),
  messages: z.record(languageTag, z.record(z.string(), z.union([z.string(), plural]))).default({}),
}

export type Translate = (key: string, params?: Params) => string

/** A message's text for each plural category, with its gaps unfilled, and the language whose rules choose among them. */
interface MessageForms {
  locale: string
  forms: Exclude<Message, string>
}

interface Language {
  messages: Map<string, Message>
  translate: Translate
}

/** The tags of an Accept-Language header, most wanted first. */
function tagsOf(wish: string): string[] {
  return wish
    .slice(0, MAX_WISH_LENGTH)
    .split(',')
    .map((entry) => entry.split(/;\s*q=/))
    .map(([tag = '', weight = '1']) => ({ tag: tag.trim().toLowerCase().replaceAll('_', '-'), weight: Number(weight) }))
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight)
    .map(({ tag }) => tag)
}

/** All text that people read, by language. What a language lacks is shown in English. */
export class Catalogue {
  readonly locales: readonly string[]
  readonly #settings: SettingsOf<typeof i18nSettings>
  readonly #byTag: Map<string, string>
  readonly #languages = new Map<string, Language>()

  constructor(settings: SettingsOf<typeof i18nSettings>) {
    this.#settings = settings
    this.locales = [...new Set([...shippedLocales(), ...Object.keys(settings.messages)])]
    this.#byTag = new Map(this.locales.map((locale) => [locale.toLowerCase(), locale]))
    if (!this.#match(settings.locale)) {
      const message = `The setting "locale" is not valid: there are no messages in ${settings.locale}. Choose one of ${this.locales.join(', ')}, or add them under "messages".`
      throw new MoothallError('invalid_settings', message)
    }
  }

  /** The first wish that can be met. Each is a tag or an Accept-Language header. */
  negotiate(...wishes: (string | undefined)[]): string {
    for (const wish of [...wishes, this.#settings.locale]) {
      const locale = wish && this.#match(wish)
      if (locale) return locale
    }
    return FALLBACK
  }

  direction(locale: string): 'ltr' | 'rtl' {
    return RIGHT_TO_LEFT.test(locale) ? 'rtl' : 'ltr'
  }

  translator(locale: string): Translate {
    return this.#language(locale).translate
  }

  /** For a browser that puts in the number by itself. */
  forms(key: string, locale: string): MessageForms {
    const message = this.#language(locale).messages.get(key)
    if (message === undefined && locale !== FALLBACK) return this.forms(key, FALLBACK)
    return { locale, forms: typeof message === 'object' ? message : { other: message ?? key } }
  }

  has(key: string, locale: string): boolean {
    return this.#language(locale).messages.has(key) || this.#language(FALLBACK).messages.has(key)
  }

  /** An error's own message is its English one. A language may replace it with `error.<code>`. */
  explain(error: MoothallError, locale: string): string {
    const key = `error.${error.code}`
    return this.has(key, locale) ? this.translator(locale)(key, error.params) : error.message
  }

  #match(wish: string): string | undefined {
    if (this.#byTag.has(wish)) return this.#byTag.get(wish)
    return tagsOf(wish)
      .map((tag) => this.#byTag.get(tag) ?? this.#byTag.get(tag.replace(/-.*/, '')))
      .find(Boolean)
  }

  #language(wanted: string): Language {
    const known = this.#languages.get(wanted)
    if (known) return known
    const locale = this.negotiate(wanted)
    if (locale !== wanted) return this.#language(locale)

    const tags = [...new Set([locale.replace(/-.*/, ''), locale])]
    const layers = tags.flatMap((tag) => [shippedMessages(tag), this.#settings.messages[tag] ?? {}])
    const messages = new Map(layers.flatMap((layer) => Object.entries(layer)))
    const format = formatter(locale)
    const translate: Translate = (key, params = {}) => {
      const message = messages.get(key)
      if (message !== undefined) return format(message, params)
      return locale === FALLBACK ? key : this.translator(FALLBACK)(key, params)
    }
    this.#languages.set(locale, { messages, translate })
    return { messages, translate }
  }
}
