import { readdirSync, readFileSync } from 'node:fs'
import { packageFile } from '../config/index.ts'
import { onFirstUse, remembered } from './intl.ts'

/** Text with `{name}` gaps, or one such text for each of the language's plural categories. */
export type Message = string | Partial<Record<Intl.LDMLPluralRule, string>>
export type Messages = Record<string, Message>
export type Params = Record<string, unknown>

const FOLDER = packageFile('locales')

export function shippedLocales(): string[] {
  return readdirSync(FOLDER)
}

export function shippedMessages(locale: string): Messages {
  if (!shippedLocales().includes(locale)) return {}
  const files = readdirSync(`${FOLDER}/${locale}`).map((name) => `${FOLDER}/${locale}/${name}`)
  return Object.assign({}, ...files.map((file) => JSON.parse(readFileSync(file, 'utf8'))))
}

export function formatter(locale: string): (message: Message, params: Params) => string {
  const plurals = onFirstUse(() => new Intl.PluralRules(locale))
  const numbers = onFirstUse(() => new Intl.NumberFormat(locale))
  const pluralOf = remembered((count: number) => plurals().select(count))
  const numberText = remembered((value: number) => numbers().format(value))
  // Text and the names of gaps, by turns.
  const partsOf = remembered((text: string) => text.split(/\{(\w+)\}/))
  return (message, params) => {
    const text = typeof message === 'string' ? message : (message[pluralOf(Number(params.count))] ?? message.other)
    const parts = partsOf(text ?? '')
    let filled = parts[0] ?? ''
    for (let index = 1; index < parts.length; index += 2) {
      const name = parts[index] as string
      const value = params[name]
      filled += (typeof value === 'number' ? numberText(value) : String(value ?? `{${name}}`)) + parts[index + 1]
    }
    return filled
  }
}
