import { Context, type ForTag, Liquid, toValue } from 'liquidjs'
import { giveWay } from '../../give-way.ts'
import { onFirstUse } from '../../i18n/index.ts'
import { type Compiler, newVariables, type RenderTag } from './runtime.ts'

type ForloopClass = new (length: number, collection: string, variable: string, parent?: object) => { next(): void }

/** LiquidJS does not export the class of `forloop`, so it is taken from a loop. */
const forloopClass = onFirstUse((): ForloopClass => {
  const scope = new Context()
  new Liquid({ locale: 'en' }).parseAndRenderSync('{% for i in (1..1) %}{% assign loop = forloop %}{% endfor %}', scope)
  return Reflect.get(scope.bottom(), 'loop').constructor
})

function itemsOf(collection: unknown): unknown[] {
  const value = toValue(collection)
  if (Array.isArray(value)) return value
  if (typeof value === 'string') return value ? [value] : []
  if (Object(value) !== value) return []
  return Symbol.iterator in value ? Array.from(value) : Object.entries(value)
}

/** A `for` without `limit`, `offset` or `reversed`. */
export function loopTag(node: ForTag, compiler: Compiler): RenderTag {
  const { variable } = node
  const collectionName = node.collection.getText()
  const [body, otherwise] = [compiler.list(node.templates), compiler.list(node.elseTemplates)]
  const Forloop = forloopClass()
  /** Where a later loop with `offset: continue` starts. */
  const position = `continue-${variable}-${collectionName}`

  return function* (scope, out, collection) {
    const { registers } = scope
    const items = itemsOf(collection)
    registers[position] = items.length
    if (items.length === 0) return yield* otherwise(scope, out)

    registers.forloops ??= []
    const forloop = new Forloop(items.length, collectionName, variable, registers.forloops.at(-1))
    const variables = newVariables()
    variables.forloop = forloop
    registers.forloops.push(forloop)
    scope.push(variables)
    for (const item of items) {
      variables[variable] = item
      scope.continueCalled = scope.breakCalled = false
      yield* body(scope, out)
      if (scope.breakCalled) break
      forloop.next()
      const pause = items.length > 1 && giveWay()
      if (pause) yield pause
    }
    scope.continueCalled = scope.breakCalled = false
    registers.forloops.pop()
    scope.pop()
  }
}
