import { assert, type Context, type Emitter, Liquid, type LiquidOptions, LookupType, type Template } from 'liquidjs'
import { remembered } from '../../i18n/index.ts'
import { writeNodes } from './nodes.ts'
import { type Compiler, type Render, type Scope, settle, TextEmitter } from './runtime.ts'
import { Source } from './source.ts'

/** Compiled templates take these options for granted, and the defaults of all that are not in `Options`. */
export const DIALECT = {
  relativeReference: false,
  cache: true,
  jsTruthy: true,
  // Left unset, it is the machine's, and finding that out slows the start.
  locale: 'en-US',
  strictFilters: true,
  // Models have getters, and templates are the host's own.
  ownPropertyOnly: false,
} as const

type Options = Pick<LiquidOptions, 'fs'> & { outputEscape?: 'escape' }

/** False under Node's --disallow-code-generation-from-strings. */
function mayCompile(): boolean {
  try {
    return Boolean(new Function())
  } catch {
    return false
  }
}

function compilerFor(liquid: Liquid): Compiler {
  const lists = new WeakMap<Template[], Render>()
  const fileLoader = (type: LookupType) =>
    remembered((name: unknown): Render => {
      assert(name, `illegal file path "${name}"`)
      return compiler.list(liquid.parseFileSync(name as string, type))
    })
  const compiler: Compiler = {
    liquid,
    list(nodes) {
      if (!lists.has(nodes)) {
        const source = new Source()
        writeNodes(source, nodes, compiler)
        lists.set(nodes, source.toFunction())
      }
      return lists.get(nodes) as Render
    },
    partial: fileLoader(LookupType.Partials),
    layout: fileLoader(LookupType.Layouts),
  }
  return compiler
}

/** A LiquidJS engine that turns each parsed template into JavaScript, once. It renders the same text many times faster. */
export function compilingEngine(options: Options): Liquid {
  const liquid = new Liquid({ ...DIALECT, ...options })
  if (!mayCompile()) return liquid
  const compiler = compilerFor(liquid)
  // LiquidJS renders every file, and the inside of every tag, through this one method.
  liquid.renderer.renderTemplates = function* (nodes: Template[], scope: Context, out: Emitter = new TextEmitter()) {
    yield settle(compiler.list(nodes)(scope as unknown as Scope, out))
    return out.buffer
  }
  return liquid
}
