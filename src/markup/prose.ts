/** Signs that Markdown reads or HTML escapes, and whatever could be part of an address. */
const INLINE = /[\\`*_[\]<>&~|@\0\t]|\/\/|:\S|\.[^\s.,!?"')]/
/** A line that could start a block, or that has space at either end. */
const LINE = /^(?![\p{L}"'(\n]|\d+ |$)|[^\S\n]$/mu

/** Whether Markdown would find nothing in the text but paragraphs and line ends, as in many comments. */
export function isProse(text: string): boolean {
  return !INLINE.test(text) && !LINE.test(text)
}
