import { readFile, writeFile } from 'node:fs/promises'
import { build } from 'esbuild'

/** The widget has a limit on its size, and terser takes 2% more off what esbuild has minified. */
async function minifyFurther(file) {
  const { minify } = await import('terser')
  const { code } = await minify(await readFile(file, 'utf8'), { ecma: 2020, compress: { passes: 2, hoist_funs: true } })
  await writeFile(file, code)
}

/** Builds the scripts and style sheets that browsers load: pages link to the entries, and scripts import the modules. */
export async function buildAssets({ minify = true } = {}) {
  const options = {
    outdir: 'dist/assets',
    bundle: true,
    minify,
    target: ['es2022', 'chrome111', 'firefox113', 'safari16.4'],
  }
  await Promise.all([
    build({ ...options, entryPoints: ['widget/entries/*'], loader: { '.svg': 'copy' } }),
    build({ ...options, entryPoints: ['widget/modules/*'], format: 'esm' }),
  ])
  if (minify) await minifyFurther('dist/assets/embed.js')
}
