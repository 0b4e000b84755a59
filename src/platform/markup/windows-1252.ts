/** What Windows-1252 has from 0x80 to 0x9F. A space stands for each of the five codes that it leaves unused. */
const CHARACTERS = '€ ‚ƒ„…†‡ˆ‰Š‹Œ Ž  ‘’“”•–—˜™š›œ žŸ'
/** Or, first, a quotation mark or a dash in UTF-8 that was read as Latin-1. */
const CONTROL = /â[\x80-\x84][\x80-\xbf]|[\x80-\x9f]/g
const REFERENCE = /&#(?:0*(12[89]|1[3-5]\d)|x0*([89][\da-f]));/gi

const characterAt = (code: number): string => CHARACTERS.charAt(code - 0x80).trim()

/** Old databases read Windows' quotes and dashes as Latin-1, where the same codes are control characters. */
export function repairControls(text: string): string {
  return text.replace(CONTROL, (found) =>
    found.length > 1 ? Buffer.from(found, 'latin1').toString() : characterAt(found.charCodeAt(0)),
  )
}

/** The same characters, written as `&#151;` or `&#x97;`. */
export function repairControlReferences(text: string): string {
  return text.replace(REFERENCE, (_, decimal, hex) => characterAt(decimal ? Number(decimal) : Number.parseInt(hex, 16)))
}
