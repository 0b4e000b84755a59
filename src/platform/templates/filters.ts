import type { Liquid, Context as Scope } from 'liquidjs'
import { type Catalogue, remembered } from '../i18n/index.ts'
import { escapeHtml } from '../markup/index.ts'

type Instant = Date | number | string

const ISO_TIME = /^\d{4}-\d\d-\d\dT([01]\d|2[0-3]):\d\d:\d\d\.\d{3}Z$/

/** A comment's times are in this form already. */
const isoOf = (instant: Instant): string =>
  typeof instant === 'string' && ISO_TIME.test(instant) ? instant : new Date(instant).toISOString()

const localeOf = (scope: Scope): string => (scope.globals as { locale: string }).locale

/** Making an Intl formatter costs far more than using one. */
function perLocale<Format>(make: (locale: string) => Format): (scope: Scope) => Format {
  const formatFor = remembered(make)
  return (scope) => formatFor(localeOf(scope))
}

/** Gives just what `{{ text }}` would. */
export const escapeAsLiquid = (text: string): string => escapeHtml(text).replaceAll('&quot;', '&#34;')

export function addFilters(liquid: Liquid, catalogue: Catalogue): void {
  const days = perLocale((locale) => {
    const format = new Intl.DateTimeFormat(locale, { dateStyle: 'medium', timeZone: 'UTC' })
    const dayOf = remembered((date: string) => format.format(new Date(date)))
    return (iso: string) => dayOf(iso.slice(0, iso.indexOf('T')))
  })
  const numbers = perLocale((locale) => new Intl.NumberFormat(locale))

  liquid.registerFilter('t', function (key: string, ...named: [string, unknown][]) {
    const params: Record<string, unknown> = {}
    for (const [name, value] of named) params[name] = value
    return catalogue.translator(localeOf(this.context))(key, params)
  })
  liquid.registerFilter('number', function (value: number) {
    return numbers(this.context).format(value)
  })
  liquid.registerFilter('iso', (instant?: Instant) => (instant ? isoOf(instant) : ''))
  liquid.registerFilter('day', function (instant?: Instant) {
    return instant ? days(this.context)(isoOf(instant)) : ''
  })
  // The browser's script turns this into the reader's own time.
  liquid.registerFilter('localtime', {
    raw: true,
    handler(instant?: Instant) {
      if (!instant) return ''
      const iso = isoOf(instant)
      return `<time datetime="${iso}" data-local>${days(this.context)(iso)}</time>`
    },
  })
}
