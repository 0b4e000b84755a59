// Node takes longer to find and link a thousand modules than to run them, so the command is also built as a few files.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'

/** As deep below the package as platform/config/, from where `packageFile` finds the templates. */
const FOLDER = 'dist/cli/bundle'
/**
 * What every start needs, and the sanitizer, whose many files would hold up the server at the first post. The other
 * packages are loaded from node_modules, on first use.
 */
const BUNDLED = [
  '@hono/node-server',
  'commander',
  'hono',
  'htmlparser2',
  'kysely',
  'liquidjs',
  'lru-cache',
  'pino',
  'sanitize-html',
  'zod',
]

/** `z.locales` would bring in Zod's messages in fifty languages. Its English ones are imported by name. */
const withoutZodLocales = {
  name: 'without-zod-locales',
  setup: (bundler) => bundler.onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({ contents: 'export {}' })),
}

function licencesOf(files) {
  const folders = new Set(files.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []))
  return [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each))
    return `${name} ${version}\n\n${file ? readFileSync(join(folder, file), 'utf8') : license}`
  })
}

const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))

rmSync(FOLDER, { recursive: true, force: true })
const { metafile } = await build({
  entryPoints: ['src/cli/main.ts'],
  outdir: FOLDER,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: Object.keys({ ...dependencies, ...devDependencies }).filter((name) => !BUNDLED.includes(name)),
  // For the CommonJS packages.
  banner: { js: "import{createRequire as makeRequire}from'node:module';const require=makeRequire(import.meta.url);" },
  plugins: [withoutZodLocales],
  // Node keeps the source in memory. Names stay, for stack traces.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  legalComments: 'none',
  metafile: true,
})
writeFileSync(join(FOLDER, 'LICENSES.txt'), licencesOf(Object.keys(metafile.inputs)).join('\n\n----\n\n'))
