import { existsSync, writeFileSync } from 'node:fs'
import type { Command } from 'commander'
import { findSettingsFile, parseSettings, publicUrl, section, serverSettings } from '../platform/config/index.ts'
import { describeError, MoothallError } from '../platform/errors/index.ts'
import { print } from './print.ts'

const DEFAULT_FILE = 'moothall.config.mjs'
const EXAMPLE_SITE = { id: 'blog', origins: ['https://blog.example'] }
/** Off by default, so that an older installation loses nothing. */
const PRUNING = { forum: { keepReadNoticesDays: 180 } }

interface Choices {
  url?: string | undefined
  sites?: { id: string; origins: string[] }[] | undefined
}

/** People paste a bare host name, or the address of any page. */
function toAddress(typed: string): URL {
  const scheme = /^(localhost|127\.)/i.test(typed) ? 'http' : 'https'
  const url = URL.parse(typed.includes('://') ? typed : `${scheme}://${typed}`)
  if (url && /^https?:$/.test(url.protocol) && !url.username && /^[\w.:[\]-]+$/.test(url.host)) return url
  throw new MoothallError('invalid_address', `"${typed}" is not an address such as https://blog.example.`)
}

function sitesAt(typed: string[]): Choices['sites'] {
  const addresses = typed.map(toAddress)
  if (!addresses[0]) return undefined
  const id = addresses[0].hostname.replace(/^www\.|[^\w.-]/g, '').slice(0, 64)
  return [{ id, origins: [...new Set(addresses.map(({ origin }) => origin))] }]
}

function commented({ url, sites }: Choices): string {
  const { id, origins } = sites?.[0] ?? EXAMPLE_SITE
  const quoted = (text: string): string => `'${text.replaceAll("'", '%27')}'`
  return `// Moothall's settings. "moothall doctor" tries them, and docs/settings.md lists them all.
export default {
  // Where readers reach Moothall. Every link is built from it. MOOTHALL_URL wins over this.
  ${url ? '' : '// '}url: ${quoted(url ?? 'https://talk.example')},

  // The sites that may show the widget. The id is stored with each thread, so choose it once.
  // If a site's pages are at addresses such as /#/soup or /#!/soup, give it hashRoutes: true.
  ${sites ? '' : '// '}sites: [{ id: ${quoted(id)}, origins: [${origins.map(quoted).join(', ')}] }],

  comments: {
    // A guest's comment appears once they follow a link that is mailed to them.
    confirmEmail: true,
    // Levels of replies. 0 is flat.
    maxDepth: 5,
    // The order of the top level: oldest, newest or top.
    sort: 'oldest',
  },

  // Set SMTP_URL=smtp://user:password@host:587 to send mail. Until then each is written to the data folder.
  mail: {
    // from: 'Blog <talk@blog.example>',
    // contact: 'help@blog.example',
  },

  // How long read notices and the log of what staff did are kept. Without these, both are kept for good.
  forum: { keepReadNoticesDays: ${PRUNING.forum.keepReadNoticesDays} },
  // moderation: { keepLogDays: 730 },

  // For comments alone, turn the rest off.
  // features: { forum: false, inbox: false, search: false, files: false },

  // Name your reverse proxy, or all readers share its address and one rate limit.
  // trustedProxies: ['127.0.0.1'],

  // The SQLite file, uploads and the generated secret. Set DATABASE_URL=postgres://… to use PostgreSQL.
  // data: './data',
}
`
}

function write(file: string, choices: Choices): void {
  if (!/\.(mjs|json)$/i.test(file)) {
    throw new MoothallError('invalid_settings', `Give ${file} the ending .mjs, or .json to do without the comments.`)
  }
  const text = /\.json$/i.test(file) ? `${JSON.stringify({ ...choices, ...PRUNING }, null, 2)}\n` : commented(choices)
  try {
    writeFileSync(file, text, { flag: 'wx' })
  } catch (cause) {
    const message = `Cannot write ${file}: ${describeError(cause)}. Choose another place with --config.`
    throw new MoothallError('cannot_write', message, { cause })
  }
}

function init(origins: string[], flags: { url?: string }, command: Command): void {
  const named: string | undefined = command.optsWithGlobals().config
  const file = named ?? findSettingsFile() ?? DEFAULT_FILE
  if (existsSync(file)) throw new MoothallError('settings_exist', `${file} is already there. Edit it, or move it away.`)

  const typedUrl = flags.url ?? process.env.MOOTHALL_URL?.trim()
  const server = { url: typedUrl ? toAddress(typedUrl).href : undefined, port: Number(process.env.PORT) || undefined }
  const url = publicUrl(parseSettings(section(serverSettings), server))
  const sites = sitesAt(origins)
  write(file, { url: typedUrl ? url : undefined, sites })

  const embed = [`<script src="${url}/embed.js" defer></script>`, '<moothall-comments></moothall-comments>']
  const where = sites ? 'Paste' : 'Name your site under "sites" there, and paste'
  // A package that is installed in a folder puts no command on the PATH.
  const program = process.env.npm_command === 'exec' ? 'npx moothall' : 'moothall'
  const typed = (name: string): string => `"${program} ${name}${named ? ` --config ${named}` : ''}"`
  const lines = [`Wrote ${file}. ${where} these lines into each page that takes comments:`, '', ...embed, '']
  const next = `Then run ${typed('serve')}. While it runs, ${typed('doctor')} says what is left to set up.`
  print(command, { file, url, embed }, ...lines, next)
}

export function addInitCommand(program: Command): void {
  program
    .command('init')
    .description('write a commented settings file, and print the lines to paste into a page')
    .argument('[origin...]', 'where your site is, such as https://blog.example')
    .option('--url <address>', 'where readers will reach Moothall')
    .action(init)
}
