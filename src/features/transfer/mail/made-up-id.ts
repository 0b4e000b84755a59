import { stripVTControlCharacters } from 'node:util'
import type { Message } from '../../inbox/reading/index.ts'
import { digestOf } from '../importing/thread-order.ts'
import { splitNotices } from './archive-text.ts'

// These ids are stored, so that a second import adds nothing. They are digests of the Markdown that mail was once
// stored as, and any change here would import such messages twice.

const HTML_DROPPED = /^[ \t]*\[\[alternative HTML version deleted\]\][ \t]*$/gm

function escaped(text: string): string {
  let fenced = false
  const lines = text.split('\n').map((line) => {
    const [, quotes = '', rest = ''] = /^((?: {0,3}> ?)*)(.*)$/s.exec(line) ?? []
    if (/^\s*```[^`]*$/.test(rest)) fenced = !fenced
    if (fenced || /^( {4}|\t)/.test(rest)) return line
    const inline = rest.replace(
      /`[^`]*`|https?:\S+|^\s*\* |(\\(?=[!-/:-@[-`{-~]|$)|\*|&(?=#?\w+;)|__)/g,
      (whole, special) => (special ? special.replace(/./g, '\\$&') : whole),
    )
    return quotes + inline.replace(/^ *(?=[#+]|[-*] {5}|~~~|\[[^\]]+\]:|[-=]+\s*$)/, '$&\\')
  })
  return lines.join('\n').trim()
}

/** For a message that has a date and no Message-ID. */
export function madeUpId(envelope: string, { subject, text }: Message): string {
  const { main, files } = splitNotices(text)
  const links = files.map(({ name, url }) => `[${name.replace(/[\\[\]*_]/g, '\\$&')}](<${url}>)`)
  const whole = [escaped(stripVTControlCharacters(main.replace(HTML_DROPPED, ''))), ...links].join('\n\n').trim()
  return `#${digestOf(envelope, subject, whole)}`
}
