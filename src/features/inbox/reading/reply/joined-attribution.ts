import { countSigns } from './attribution.ts'
import { type Line, MAX_MATCHED_LENGTH, SEARCHED_LINES } from './line.ts'

const OPENING = /(?<=\S) ?(?<![A-Z])(?=(?:On|Am|Le|El|Op|Em|Den|Il giorno) (?:\p{L}{2,10}\.?,? ){0,2}\d)/u
const ENDS_IN_MID_LINE = /^(.{20,200}?[>)\]] ?(?:\p{L}+ ?){0,2}:) (?=\S)/u
const ALL_SIGNS = 4

/** Gives an attribution a line of its own, where a client has joined it to the writer's text or to the earlier mail. */
export function splitJoinedAttribution(lines: Line[]): Line[] {
  const searched = lines.slice(0, SEARCHED_LINES).flatMap((line) => {
    if (/^\s*[>|]/.test(line.text)) return line
    return (splitBefore(line.text) ?? splitAfter(line.text))?.map((text) => ({ text })) ?? line
  })
  return searched.concat(lines.slice(SEARCHED_LINES))
}

function splitBefore(text: string): string[] | undefined {
  if (!/[:：] ?$/.test(text.slice(-2))) return undefined
  const offset = Math.max(0, text.length - MAX_MATCHED_LENGTH)
  const found = OPENING.exec(text.slice(offset))
  if (!found) return undefined
  const [own, rest] = [text.slice(0, offset + found.index), text.slice(offset + found.index).trim()]
  return /[\p{L}\p{N}\p{So}]/u.test(own) && countSigns(rest, false) > 2 ? [own, '', rest] : undefined
}

function splitAfter(text: string): string[] | undefined {
  const [whole, attribution] = (text.includes('@') && ENDS_IN_MID_LINE.exec(text)) || []
  if (!whole || !attribution || countSigns(attribution, false) < ALL_SIGNS) return undefined
  return [attribution, text.slice(whole.length)]
}
