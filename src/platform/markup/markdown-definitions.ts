import type { MarkdownIt, StateCore, Token } from 'markdown-it'
import { maxHtmlLength, tooLarge } from './limits.ts'

/** With no slash or inner dot, and so no address. */
const WORD = /^[^/.:#?]*[.?]*$/

const isDefinition = (token: Token): boolean => token.type === 'reference_definition'
const labelOf = (token: Token): string => String(token.meta?.label ?? '')

/** In a chat log, "[Ada]: hello" must not turn each later "[Ada]" into a link. */
function forgetWords({ env: { references = {} }, src }: StateCore): void {
  for (const [label, { href }] of Object.entries(references)) {
    if (WORD.test(href) && !src.includes('][')) delete references[label]
  }
}

/** Each use repeats its definition, so their size is added up before any HTML is made. */
function usedLabels({ tokens, env, src }: StateCore): Set<string> {
  const used = new Set<string>()
  let room = maxHtmlLength(src)
  for (const token of tokens.flatMap(({ children }) => children ?? [])) {
    const reference = token.meta && env.references?.[labelOf(token)]
    if (!reference) continue
    used.add(labelOf(token))
    room -= reference.href.length + reference.title.length
    if (room < 0) throw tooLarge()
  }
  return used
}

function paragraphOf(state: StateCore, text: string, map: Token['map']): Token[] {
  const inline = Object.assign(new state.Token('inline', '', 0), { content: text, children: [] })
  // With no references, so that its own label is not linked.
  state.md.inline.parse(text, state.md, {}, inline.children)
  const [open, close] = [new state.Token('paragraph_open', 'p', 1), new state.Token('paragraph_close', 'p', -1)]
  return [Object.assign(open, { block: true, map }), inline, Object.assign(close, { block: true })]
}

/** Markdown hides a line such as "[Edit]: typo". Here it is hidden only if a link uses it. */
function showUnused(state: StateCore): void {
  if (!state.env.references) return
  const used = usedLabels(state)
  const lines = state.src.split('\n')
  const tokens = state.tokens.flatMap((token) => {
    if (!isDefinition(token)) return token
    // Links use the first definition of a label.
    if (used.delete(labelOf(token))) return []
    const typed = lines.slice(...(token.map ?? [0, 0])).map((line) => line.replace(/^[\s>]+/, ''))
    const text = typed.join('\n').trimEnd()
    return paragraphOf(state, text.slice(text.indexOf('[')), token.map)
  })
  state.tokens = joinParagraphs(state, tokens)
}

/** Two paragraphs with no empty line between them were typed as one. */
function joinParagraphs(state: StateCore, tokens: Token[]): Token[] {
  const joined: Token[] = []
  for (let at = 0; at < tokens.length; at++) {
    const [token, open, inline] = [tokens[at] as Token, joined.at(-3), joined.at(-2)]
    const follows = open?.type === 'paragraph_open' && token.type === open.type && token.map?.[0] === open.map?.[1]
    if (!follows || !inline) {
      joined.push(token)
      continue
    }
    const { children, content } = tokens[at + 1] as Token
    for (const child of [new state.Token('softbreak', 'br', 0), ...(children ?? [])]) inline.children?.push(child)
    inline.content += `\n${content}`
    open.map = token.map
    at += 2
  }
  return joined
}

export function showUnusedDefinitions({ core }: MarkdownIt): void {
  core.ruler.at('strip_references', forgetWords)
  core.ruler.after('inline', 'show_unused_definitions', showUnused)
}
