import { SEARCHED_LINES } from './line.ts'

/** How the lines of a mail compare with the texts that it answers. */
export interface Repeats {
  /** `same` is all in those texts, `changed` is partly, and `empty` has nothing to compare. */
  matches: ('same' | 'changed' | 'new' | 'empty')[]
  /** Whether the line goes on from the one above it, as it did in those texts. */
  continues: boolean[]
  /** Whether the line goes on from the last repeated one as it did in those texts, so that all between was put in. */
  resumes: boolean[]
  /** Whether all of the line is in the nearest text. */
  inNearest: boolean[]
  /** The line on which the nearest text begins, if the mail repeats nearly all of that text. */
  start: number | undefined
  /** The last line that repeats some of the nearest text. */
  last: number
}

/** Texts are compared in runs of this many letters: about two words, or a clause of Chinese. */
export const RUN = 12
const OPENING = 40
const MAX_CHARACTERS = 400_000
const NEARLY_ALL = 0.8
// Clients add and rewrite links, and put the names of pictures in square brackets.
const ADDED_BY_CLIENTS = /(?:https?|mailto|cid):[^\s<>]*|\[(?:image|cid):[^\]\n]{0,200}\]/gi

/** Only letters count, so that wrapping, quote marks, bullets and emphasis make no difference. */
export function lettersOf(text: string): string {
  return text
    .replace(ADDED_BY_CLIENTS, '')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, '')
}

/** A number for the run that starts at `start`. A set of these is far smaller than one of strings. */
function hashAt(letters: string, start: number): number {
  let hash = 0
  for (let at = start; at < start + RUN; at++) hash = Math.imul(hash ^ letters.charCodeAt(at), 0x01000193)
  return hash >> 2
}

/** Maps each run, and each line too short to hold one, to the nearest text that has it. */
function indexOf(answered: string[]): Map<number | string, number> {
  const index = new Map<number | string, number>()
  for (const [which, text] of [...answered.entries()].reverse()) {
    const lines = text.split('\n').map(lettersOf)
    for (const line of lines) if (line.length < RUN) index.set(line, which)
    const letters = lines.join('')
    for (let at = 0; at + RUN <= letters.length; at++) index.set(hashAt(letters, at), which)
  }
  return index
}

function comparedLines(texts: string[]): string[] {
  const lines: string[] = []
  let room = MAX_CHARACTERS
  for (const text of texts.slice(0, SEARCHED_LINES)) {
    room -= text.length
    if (room < 0) break
    lines.push(lettersOf(text))
  }
  return lines
}

/** `answered` is nearest first. */
export function findRepeats(texts: string[], answered: string[]): Repeats {
  const repeats: Repeats = { matches: [], continues: [], resumes: [], inNearest: [], start: undefined, last: -1 }
  if (answered.length === 0) return repeats
  const index = indexOf(answered)
  const nearest = lettersOf(answered[0] ?? '')
  const lines = comparedLines(texts)
  const letters = lines.join('')
  let [at, coveredTo, nearestTo, ofNearest] = [0, 0, 0, 0]
  let opening: number | undefined
  let repeated = ''

  for (const [line, text] of lines.entries()) {
    const { length } = text
    let [covered, fromNearest] = [0, 0]
    const opens = length > 0 && letters.startsWith(nearest.slice(0, OPENING), at)
    repeats.continues.push(coveredTo > at)
    for (const end = at + length; at < end; at++) {
      const which = at + RUN <= letters.length ? index.get(hashAt(letters, at)) : undefined
      if (which !== undefined) coveredTo = at + RUN
      if (which === 0) nearestTo = at + RUN
      if (at < coveredTo) covered++
      if (at < nearestTo) fromNearest++
    }
    if (index.has(text)) covered = length
    if (index.get(text) === 0) fromNearest = length
    const match = length === 0 ? 'empty' : covered === length ? 'same' : covered * 2 > length ? 'changed' : 'new'
    repeats.matches.push(match)
    repeats.inNearest.push(length > 0 && fromNearest === length)
    // Only this line's letters count, since what follows a short sign-off may be from another text.
    const joint = (repeated + text.slice(0, RUN / 2)).slice(-RUN)
    repeats.resumes.push(match === 'same' && joint.length === RUN && index.has(hashAt(joint, 0)))
    if (match === 'same') repeated = (repeated + text).slice(-RUN)
    if (opens && match === 'same') opening ??= line
    if (opening !== undefined) ofNearest += fromNearest
    if (fromNearest * 2 > length) repeats.last = line
  }
  if (nearest.length >= RUN && ofNearest >= nearest.length * NEARLY_ALL) repeats.start = opening
  return repeats
}
