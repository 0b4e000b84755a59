import {
  AssignTag,
  BlockTag,
  Drop,
  ForTag,
  IfTag,
  IncludeTag,
  isFalsy,
  LayoutTag,
  Output,
  type Template,
  Token,
  TypeGuards,
  UnlessTag,
} from 'liquidjs'
import { loopTag } from './loop.ts'
import { blockTag, includeTag, layoutTag } from './partials.ts'
import type { Compiler, RenderTag } from './runtime.ts'
import type { Source } from './source.ts'
import { writeToken, writeValue } from './values.ts'

const NEEDS_ESCAPING = /[&<>"']/

/** A drop stands for a value, which it may have to wait for. */
function unwrap(source: Source, value: string): void {
  source.add(
    `if (typeof ${value} === 'object' && ${value} instanceof ${source.constant(Drop)}) ${value} = yield ${value}.valueOf()`,
  )
}

function writeOutput(source: Source, { value: { initial, filters } }: Output, { liquid }: Compiler): void {
  const last = filters.at(-1)
  const escapes = last !== undefined && Reflect.get(last, 'handler') === liquid.options.outputEscape
  const value = writeValue(source, { initial, filters: escapes ? filters.slice(0, -1) : filters })
  if (escapes) {
    const isSafe = `typeof ${value} === 'string' ? !${source.constant(NEEDS_ESCAPING)}.test(${value}) : typeof ${value} === 'number'`
    source.add(`out.buffer += (${isSafe}) ? ${value} : ${source.constant(last)}.render(${value}, scope)`)
  } else {
    unwrap(source, value)
    source.add(`out.write(${value})`)
  }
}

function writeAssign(source: Source, node: AssignTag): void {
  const name: string = Reflect.get(node, 'key')
  source.add(`scope.bottom()[${source.constant(name)}] = ${writeValue(source, Reflect.get(node, 'value'))}`)
  source.forgetHolders(name)
}

function writeCondition(source: Source, { branches, elseTemplates = [] }: IfTag | UnlessTag, compiler: Compiler): void {
  for (const branch of branches) {
    const value = writeValue(source, branch.value)
    unwrap(source, value)
    source.add(`if (${'test' in branch && branch.test === isFalsy ? '!' : ''}${value}) {`)
    writeNodes(source, branch.templates, compiler)
    source.add('} else {')
  }
  writeNodes(source, elseTemplates, compiler)
  source.add('}'.repeat(branches.length))
}

/** The tag's quick form, with the text or the token that gives its value. Rare forms of a tag have none. */
function quickTag(node: Template, compiler: Compiler): [RenderTag, (string | Token)?] | undefined {
  if (node instanceof BlockTag) return [blockTag(node, compiler)]
  if (node instanceof ForTag && Object.keys(node.hash.hash).length === 0)
    return [loopTag(node, compiler), node.collection]
  const file: unknown = Reflect.get(node, 'file')
  if (typeof file !== 'string' && !(file instanceof Token)) return undefined
  if (node instanceof LayoutTag) return [layoutTag(node, compiler), file]
  return node instanceof IncludeTag && !Reflect.get(node, 'withVar') ? [includeTag(node, compiler), file] : undefined
}

function writeTag(source: Source, node: Template, compiler: Compiler): void {
  const [render, given] = quickTag(node, compiler) ?? []
  if (render) {
    const value = given instanceof Token ? writeToken(source, given) : source.constant(given)
    source.add(`yield* ${source.constant(render)}(scope, out, ${value})`)
  } else {
    // LiquidJS runs it, and any nodes inside it are compiled in their turn.
    const result = source.local(`yield ${source.constant(node)}.render(scope, out)`)
    source.add(`if (${result}) out.write(${result})`)
  }
  source.forgetHolders()
}

export function writeNodes(source: Source, nodes: Template[], compiler: Compiler): void {
  for (const node of nodes) {
    if (TypeGuards.isHTMLToken(node.token)) source.add(`out.buffer += ${source.constant(node.token.getContent())}`)
    else {
      source.blame(node)
      source.add('{')
      if (node instanceof Output) writeOutput(source, node, compiler)
      else if (node instanceof AssignTag) writeAssign(source, node)
      else if (node instanceof IfTag || node instanceof UnlessTag) writeCondition(source, node, compiler)
      else writeTag(source, node, compiler)
      source.add('}')
    }
    source.add('if (scope.breakCalled || scope.continueCalled) return')
  }
}
