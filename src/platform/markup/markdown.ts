import MarkdownIt, { type StateBlock, type StateCore, type StateInline, type Token } from 'markdown-it'
import cjkFriendly from 'markdown-it-cjk-friendly'
import { maxHtmlLength, tooLarge } from './limits.ts'
import { addresses } from './links.ts'
import { showUnusedDefinitions } from './markdown-definitions.ts'
import { repairControlReferences } from './windows-1252.ts'

/** Leaves room below the sanitizer's limit for a paragraph with a link in it. */
const MAX_BLOCK_DEPTH = 46
const CELL_LENGTH = '<td></td>\n'.length
/** With options, as in `js title="a.js" {1,3}`. */
const LANGUAGE = /^[\w+#.:,{}-]+(?: +(?:\w+=\S+|\{\S*\}))*$/
const UNDERSCORES_IN_ADDRESS = /(?<=\bwww\.\S{1,200}\/)_+(?=\w)/y

const stock = new MarkdownIt()
const paragraph = stock.block.ruler.getRules('').at(-1)

/** markdown-it fills each row of a table to the width of its head, and cuts a longer one. */
class BlockState extends stock.block.State {
  #cells = 0
  #rowStart = 0

  override push(type: string, tag: string, nesting: Token['nesting']): Token {
    if (type === 'td_open' && ++this.#cells * CELL_LENGTH > maxHtmlLength(this.src)) throw tooLarge()
    if (type === 'tr_open') this.#rowStart = this.tokens.length
    if (type === 'tr_close') this.#keepExtraCells()
    return super.push(type, tag, nesting)
  }

  #keepExtraCells(): void {
    const [row, ...inRow] = this.tokens.slice(this.#rowStart)
    const [line = 0] = row?.map ?? []
    const cells = inRow.filter(({ type }) => type === 'inline')
    const text = this.src.slice((this.bMarks[line] ?? 0) + (this.tShift[line] ?? 0), this.eMarks[line])
    const typed = text
      .trim()
      .replace(/^\||(?<!\\)\|$/g, '')
      .split(/(?<!\\)\|/)
    const last = cells.at(-1)
    if (last && typed.slice(cells.length).some((cell) => cell.trim()))
      last.content = typed
        .slice(cells.length - 1)
        .join('|')
        .replaceAll('\\|', '|')
        .trim()
  }
}

/** Past its own limit, markdown-it drops the text. Before that, further marks of quotes and lists become text. */
function flatten(state: StateBlock, start: number, end: number): boolean {
  return state.level >= MAX_BLOCK_DEPTH && Boolean(paragraph?.(state, start, end, false))
}

/** A "www." address is found after emphasis is, so /__init__.py would lose its underscores. */
function underscoresInAddress(state: StateInline, silent: boolean): boolean {
  if (state.src[state.pos] !== '_') return false
  UNDERSCORES_IN_ADDRESS.lastIndex = state.pos
  const [underscores] = UNDERSCORES_IN_ADDRESS.exec(state.src) ?? []
  if (!underscores) return false
  if (!silent) state.pending += underscores
  state.pos += underscores.length
  return true
}

/** After the backticks that open code, only a language's name is hidden. Anything more was meant as its first line. */
function keepFirstLineOfCode({ tokens }: StateCore): void {
  for (const token of tokens) {
    if (token.type !== 'fence') continue
    const info = token.info.trim()
    if (!info || (token.content && LANGUAGE.test(info))) continue
    token.content = `${info}\n${token.content}`
    token.info = ''
  }
}

/** A browser reads `&#151;` as a dash, and markdown-it as an invalid character. */
function readWindowsReferences({ src, tokens }: StateCore): void {
  if (!src.includes('&#')) return
  for (const token of tokens.flatMap(({ children }) => children ?? [])) {
    const repaired = token.info === 'entity' && repairControlReferences(token.markup)
    if (repaired !== false && repaired !== token.markup) token.content = repaired
  }
}

/** With HTML off, `List<T>` stays as it was typed instead of vanishing as an unknown tag. */
export function createMarkdown({ html = false } = {}): typeof stock {
  const markdown = new MarkdownIt({ html, linkify: true, breaks: true, maxNesting: 50 })
  markdown.use(cjkFriendly).use(showUnusedDefinitions)
  Object.assign(markdown.linkify, addresses)
  markdown.block.State = BlockState
  markdown.block.ruler.before('table', 'flatten', flatten)
  markdown.inline.ruler.before('emphasis', 'underscores_in_address', underscoresInAddress)
  markdown.core.ruler.after('block', 'keep_first_line_of_code', keepFirstLineOfCode)
  markdown.core.ruler.before('linkify', 'read_windows_references', readWindowsReferences)
  return markdown
}
