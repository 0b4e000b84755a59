// Mail does not say which of its lines are code. A wrong guess here changes the font, and never the text.

const MAX_EXAMINED_LENGTH = 300
const QUOTE_MARK = /^ {0,3}> ?/
// Emoticons such as >_< and comparisons such as >= 3.
const NOT_QUOTE = /^ {0,3}(?:>[._]<|>:-?[()]|>= ?\d)/
/** A call or an assignment at the prompt of R, Node and the like. */
const COMMAND = /^ {0,3}> (?:[\w.$]+ ?<- ?(?:\S.*)?[^;\s]|(?:[\w.$]+ ?= ?)?[A-Za-z][\w.:$]*\((?:.*\)[\w.$]*)?)$/
const PYTHON_COMMAND = /^ {0,3}>>> (?:import \w|from \S+ import |[\w.[\]'"]+(?:\(| ?[-+*/%=]=? ?\S|$))/
const PATCH_HEADER = /^(?:diff -|@@ -\d|\+\+\+ \S)/
/** Git's summary of the files that a patch changes. */
const PATCH_SUMMARY = /^ \S+ +\| +\d+ [-+]+$/
const PATCH_LINE = /^[-+ \t\\]/
/** A gap between two columns, or a cell's border. */
const COLUMNS = /\S(?:\s{3,}|\s*\t\s*)\S|[^\s.!?:]\s\s\S+\s\s+\S|\|.*\||\s\|\s/
/** The rule of a table, or the pointer under a compiler's message. */
const DRAWING = /^\s*(?:\+[-=+]{3,}|[-=]{2,}(?:[\s|+]+[-=]{2,})+|[\s|~]*\^[~^]*)\s*$/
const INDENTED = /^(?:\s\s|\t)\s*\S/
const CODE = /[{};]\s*$|\w\(|\s(?:=|<-)\s|^\s*<\/?\w+>/

/** Prose may be indented, name a function, or have a "|" in it. */
const SENTENCE = /(?:^|\s)(?:[\p{L}'’]+,? ){6}/u

const examined = (lines: string[]): string[] => lines.map((line) => line.slice(0, MAX_EXAMINED_LENGTH).trimEnd())

export function isQuoted(line: string): boolean {
  return QUOTE_MARK.test(line) && !NOT_QUOTE.test(line)
}

export function withoutQuoteMark(line: string): string {
  return line.replace(QUOTE_MARK, '')
}

/** Whether the `>` of each of these lines is a console's prompt. `next` is the line below them. */
export function isTranscript(lines: string[], next = ''): boolean {
  // R goes on with an unfinished command after a "+".
  if (/[{(,]$/.test(lines.at(-1)?.trimEnd() ?? '') && /^ {0,3}\+ /.test(next)) return true
  const commands = examined(lines).filter((line) => /[^>\s]/.test(line))
  const isCommand = (line: string): boolean => COMMAND.test(line) || PYTHON_COMMAND.test(line)
  return commands.length > 0 && commands.every(isCommand)
}

/** Whether a paragraph is a patch, or goes on with one that an empty line has interrupted. */
export function isPatch(lines: string[], followsPatch: boolean): boolean {
  const isHeader = (line: string): boolean => PATCH_HEADER.test(line) || PATCH_SUMMARY.test(line)
  return lines.some(isHeader) || (followsPatch && lines.every((line) => PATCH_LINE.test(line)))
}

/** Whether a paragraph is a table or code, which reads best with all letters of one width. */
export function needsFixedWidth(paragraph: string[]): boolean {
  const lines = examined(paragraph)
  const terse = lines.filter((line) => !SENTENCE.test(line))
  const count = (pattern: RegExp): number => terse.filter((line) => pattern.test(line)).length
  if (count(COLUMNS) >= Math.max(2, lines.length / 3) || (lines.length > 1 && count(DRAWING) > 0)) return true
  return count(INDENTED) > 0 && count(CODE) >= lines.length / 3
}
