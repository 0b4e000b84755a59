import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { join, sep } from 'node:path'
import type { FS } from 'liquidjs'
import { packageFile } from '../config/index.ts'
import { MoothallError } from '../errors/index.ts'
import { stripWhiteSpace } from './strip-white-space.ts'

const ENDING = '.liquid'
/** An override names the template that it replaces as `moothall/<name>`. */
const ORIGINALS = 'moothall/'
/** What the parent block wrote is escaped already, and Liquid would escape it again. */
const PARENT_BLOCK = /(\{\{-?\s*block\.super)(\s*-?\}\})/g

function listFolder(folder: string): [name: string, file: string][] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith(ENDING))
    .map((file) => [file.slice(0, -ENDING.length).replaceAll(sep, '/'), join(folder, file)])
}

/** Every template by name. Only these can be loaded, so no name can lead to another file. */
export function listTemplates(overrides: string | undefined): Map<string, string> {
  if (overrides && !(existsSync(overrides) && statSync(overrides).isDirectory())) {
    throw new MoothallError('invalid_settings', `The setting "templates" is not valid: ${overrides} is not a folder.`)
  }
  const shipped = listFolder(packageFile('templates'))
  const originals = shipped.map(([name, file]) => [ORIGINALS + name, file] as const)
  return new Map([...shipped, ...originals, ...(overrides ? listFolder(overrides) : [])])
}

export function asLiquidFiles(files: Map<string, string>): FS {
  // Decoding drops the byte-order mark that some editors write.
  const read = (name: string): string =>
    stripWhiteSpace(new TextDecoder().decode(readFileSync(files.get(name) ?? ''))).replace(PARENT_BLOCK, '$1 | raw$2')
  return {
    resolve: (_folder, name) => name.replace(/\.liquid$/, ''),
    existsSync: (name) => files.has(name),
    exists: async (name) => files.has(name),
    readFileSync: read,
    readFile: async (name) => read(name),
  }
}

export function isOverride(files: Map<string, string>, name: string): boolean {
  return files.get(name) !== files.get(ORIGINALS + name)
}
