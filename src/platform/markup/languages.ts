import { runInNewContext } from 'node:vm'
import { describeError, MoothallError, systemCode } from '../errors/index.ts'
import { withLinks } from './links.ts'
import { HTML_MAIL, PLAIN_MAIL } from './mail/index.ts'
import { renderMail } from './mail/render.ts'
import { createMarkdown } from './markdown.ts'
import { escapeHtml } from './text.ts'

export type Language = (source: string) => string | Promise<string>

const RST_TIME_LIMIT_MS = 1000

const markdown = createMarkdown()

function paragraphs(source: string, inline: (text: string) => string): string {
  return source
    .split(/\n[ \t]*\n/)
    .filter((paragraph) => paragraph.trim())
    .map((paragraph) => `<p>${inline(paragraph.replace(/^\n+/, '').trimEnd()).replaceAll('\n', '<br>\n')}</p>`)
    .join('\n')
}

async function restructuredText(source: string): Promise<string> {
  const { RstToHtmlCompiler } = await import('rst-compiler').catch((cause) => {
    const message = 'reStructuredText is not available here: the package rst-compiler is not installed.'
    throw new MoothallError('markup_unavailable', message, { status: 422, field: 'body', cause })
  })
  const quiet = { disableWarnings: true }
  const compile = (): string => new RstToHtmlCompiler().compile(source, quiet, quiet).body
  try {
    // rst-compiler's regular expressions can backtrack for very long, and only a script's time limit interrupts one.
    const html: string = runInNewContext('compile()', { compile }, { timeout: RST_TIME_LIMIT_MS })
    return html.replace(/<span class="literal">([^<]*)<\/span>/g, '<code>$1</code>')
  } catch (cause) {
    const reason = systemCode(cause) === 'ERR_SCRIPT_EXECUTION_TIMEOUT' ? 'it takes too long' : describeError(cause)
    const message = `This cannot be read as reStructuredText: ${reason.slice(0, 200)}`
    throw new MoothallError('invalid_markup', message, { status: 422, field: 'body', cause })
  }
}

export const languages: Record<string, Language> = {
  markdown: (source) => markdown.render(source),
  restructuredtext: restructuredText,
  linebreaks: (source) => paragraphs(source, withLinks),
  plain: (source) => paragraphs(source, escapeHtml),
  [PLAIN_MAIL]: (source) => renderMail(source, false),
  [HTML_MAIL]: (source) => renderMail(source, true),
}
