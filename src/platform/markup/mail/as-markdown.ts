import { type MailBlock, readBlocks } from './blocks.ts'

/** An address goes in angle brackets, where nothing needs escaping. An underscore inside a word has no meaning. */
const INLINE_SYNTAX = /(https?:\/\/[^\s<>]*[\w/])|[\\`*[~|]|(?<![\p{L}\d])_|_(?![\p{L}\d])|&(?=#?\w+;)|<(?=\S)/gu
const BLOCK_SYNTAX = /^(?:\d{1,9}(?=[.)])|(?=[-+#=>]))/

function escapeLine(line: string): string {
  const text = line.replace(INLINE_SYNTAX, (syntax, address) => (address ? `<${address}>` : `\\${syntax}`))
  return text.replace(BLOCK_SYNTAX, '$&\\')
}

function blockLines(block: MailBlock): string[] {
  if (block.kind === 'quote') return blocksLines(block.blocks).map((line) => `> ${line}`)
  // Markdown keeps an indent only in code.
  if (block.kind === 'text' && !block.lines.some((line) => /^\s/.test(line))) return block.lines.map(escapeLine)
  const longest = (block.lines.join('\n').match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2)
  const fence = '`'.repeat(longest + 1)
  return [fence, ...block.lines, fence]
}

function blocksLines(blocks: MailBlock[]): string[] {
  return blocks.flatMap((block, index) => (index > 0 ? ['', ...blockLines(block)] : blockLines(block)))
}

/** Markdown that shows plain text as it was typed. */
export function asMarkdown(text: string): string {
  return blocksLines(readBlocks(text.split('\n'), false)).join('\n')
}
