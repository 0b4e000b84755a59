import { anyOf } from '../patterns.ts'

// The patterns by which attributions, header blocks and signatures are recognised in any language.

export const ADDRESS = /[^\s<>@]@[\p{L}\d-]{1,63}[.>\]]|[<(][^\s<>]{1,64} at [\w-]{1,63}\.[\w.-]{1,80}[>)]/u
export const TIME = /(?<![\d.:])(?:[01]?\d|2[0-3])(?:[:.h][0-5]\d(?![\d])| h [0-5]\d|[時时시] ?\d)/
export const DATE = anyOf('u', [
  String.raw`(?<![\d.])\d{1,4}([./-]) ?\d{1,2}\1 ?\d{2,4}(?!\d)`,
  String.raw`\d{4}[./-] ?\d{1,2}[./-] ?\d`,
  String.raw`\d ?[月월] ?\d{1,2} ?[日일]`,
  // A day and a year around the name of a month, in any order.
  String.raw`(?<!\d)\d{1,2}(?:st|nd|rd|th|er)?[.,]?[ /-](?:[\p{L}\p{M}.,']{1,12}[ /-]){0,4}(?:19|20)\d\d(?!\d)`,
  String.raw`(?<!\d)(?:19|20)\d\d\.?[ -](?:[\p{L}.]{1,12}[ -]){1,2}\d{1,2}(?!\d)`,
  String.raw`\d{1,2}[ -]\p{L}{3,4}[ -]\d\d(?![\d:])`,
  String.raw`\b(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]{0,6}\.? \d{1,2}(?!\d)`,
])
export const LINK = /https?:\/\/|www\./i
export const PHONE = /(?<![\w.-])(?!\d{4}-\d\d-\d\d)[+(]?\d(?:[ ().-]{0,2}\d){8,14}(?!\w)/
export const RULE = /^(?:[-_=*~—–─━＿＝] ?){3,}$/

/** A sentence, as opposed to a name, a title or an address. */
export function isProse(text: string): boolean {
  const words = text.split(' ').filter((word) => /^\p{Ll}[\p{L}'’]*[.,;:!?]?$/u.test(word)).length
  return words >= 6 || (words >= 2 && /[.!?]$/.test(text)) || /[?。！？]$|[다요]\.$/.test(text)
}
