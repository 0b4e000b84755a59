import { type BlockTag, type Context, Drop, type Emitter, type Hash, type IncludeTag, type LayoutTag } from 'liquidjs'
import {
  type Block,
  type Compiler,
  newVariables,
  type Render,
  type RenderTag,
  type Scope,
  type Steps,
  TextEmitter,
} from './runtime.ts'

/** LiquidJS's block modes. A template with a layout stores its blocks, and the layout writes them. */
const [WRITE, STORE] = [0, 1]

/** The variable `block`. */
class ParentBlock extends Drop {
  readonly #write: ((out: Emitter) => Steps) | undefined

  constructor(write?: (out: Emitter) => Steps) {
    super()
    this.#write = write
  }

  *super(): Steps<string> {
    const out = new TextEmitter()
    yield this.#write?.(out)
    return out.buffer
  }
}

const NO_PARENT = new ParentBlock()

/** Gives a function that renders a file with the tag's arguments as variables. */
function withArguments(hash: Hash): (file: Render, scope: Scope, out: Emitter) => Steps {
  if (Object.keys(hash.hash).length === 0) return (file, scope, out) => file(scope, out)
  return function* (file, scope, out) {
    scope.push(Object.assign(newVariables(), yield hash.render(scope as unknown as Context)))
    yield* file(scope, out)
    scope.pop()
  }
}

export function includeTag(node: IncludeTag, compiler: Compiler): RenderTag {
  const renderFile = withArguments(Reflect.get(node, 'hash'))
  return function* (scope, out, name) {
    const { registers } = scope
    const { blocks, blockMode } = registers
    registers.blocks = undefined
    registers.blockMode = WRITE
    yield* renderFile(compiler.partial(name), scope, out)
    registers.blocks = blocks
    registers.blockMode = blockMode
  }
}

export function layoutTag(node: LayoutTag, compiler: Compiler): RenderTag {
  const body = compiler.list(node.templates)
  const renderFile = withArguments(node.args)
  return function* (scope, out, name) {
    const { registers } = scope
    const file = compiler.layout(name)
    const outsideBlocks = new TextEmitter()
    registers.blockMode = STORE
    yield* body(scope, outsideBlocks)
    registers.blocks ??= {}
    registers.blocks[''] ??= (_parent, emitter) => emitter.write(outsideBlocks.buffer)
    registers.blockMode = WRITE
    yield* renderFile(file, scope, out)
  }
}

export function blockTag(node: BlockTag, compiler: Compiler): RenderTag {
  const body = compiler.list(node.templates)

  function* write(scope: Scope, parent: object, out: Emitter): Steps {
    scope.registers.blockStack ??= []
    const { blockStack } = scope.registers
    if (blockStack.includes(node)) throw new Error('block tag cannot be nested')
    const variables = newVariables()
    variables.block = parent
    blockStack.push(node)
    scope.push(variables)
    yield* body(scope, out)
    scope.pop()
    blockStack.pop()
  }

  function* storeOrOverride(scope: Scope, out: Emitter, override: Block | undefined): Steps {
    const { registers } = scope
    const block: Block = override
      ? (parent, emitter) => override(new ParentBlock((inner) => write(scope, parent, inner)), emitter)
      : (parent, emitter) => write(scope, parent, emitter)
    if (registers.blockMode === STORE) {
      registers.blocks ??= {}
      registers.blocks[node.block] = block
    } else yield block(NO_PARENT, out)
  }

  return (scope, out) => {
    const { blocks, blockMode } = scope.registers
    const override = blocks?.[node.block]
    return override || blockMode === STORE ? storeOrOverride(scope, out, override) : write(scope, NO_PARENT, out)
  }
}
