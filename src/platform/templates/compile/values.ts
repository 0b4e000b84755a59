// Each function writes code that works out a value, and gives the name of the variable that then holds it.
import { type Expression, evalToken, type Filter, type Token, TypeGuards, type Value } from 'liquidjs'
import type { Source } from './source.ts'

/** What the operators do with strings, numbers and booleans. An object may be a drop, and is left to LiquidJS. */
const OPERATORS = new Map([
  ['==', '==='],
  ['!=', '!=='],
  ['<', '<'],
  ['>', '>'],
  ['<=', '<='],
  ['>=', '>='],
  ['and', '&&'],
  ['or', '||'],
])

/** Liquid works these out where an object lacks them. */
const COMPUTED_KEYS = ['size', 'first', 'last']

function resultOf(source: Source, code: string): string {
  const result = source.local(code)
  source.wait(result)
  return result
}

function writeProperty(source: Source, object: string, key: string | number): string {
  const name = source.constant(key)
  const interpreted = `scope.readProperty(${object}, ${name})`
  if (typeof key === 'number' || COMPUTED_KEYS.includes(key)) return resultOf(source, interpreted)
  const value = source.local(object)
  source.add(`if (${object} === undefined || ${object} === null) {}
    else if (${object}.toLiquid || ${object}.liquidMethodMissing) ${value} = ${interpreted}
    else if (typeof (${value} = ${object}[${name}]) === 'function') ${value} = ${value}.call(${object})`)
  source.wait(value)
  return value
}

export function writeToken(source: Source, token: Token | undefined): string {
  if (token && 'content' in token) return source.local(source.constant(token.content))
  const path = (TypeGuards.isPropertyAccessToken(token) && token.literalPath) || []
  if (typeof path[0] !== 'string')
    return resultOf(source, `${source.constant(evalToken)}(${source.constant(token)}, scope)`)
  return path.reduce<string>(
    (object, key) => writeProperty(source, object, key),
    source.local(source.holderOf(path[0])),
  )
}

function writeOperator(source: Source, operator: string, left: string, right: string): string {
  const interpreted = `yield scope.opts.operators[${source.constant(operator)}](${left}, ${right}, scope)`
  const symbol = OPERATORS.get(operator)
  if (!symbol) return source.local(interpreted)
  const hasObject = `typeof ${left} === 'object' || typeof ${right} === 'object'`
  return source.local(`${hasObject} ? ${interpreted} : Boolean(${left} ${symbol} ${right})`)
}

/** Whether each operator has two operands, and one value is left. LiquidJS accepts more than that. */
function isRegular({ postfix }: Expression): boolean {
  let depth = 0
  for (const token of postfix) {
    depth += TypeGuards.isOperatorToken(token) ? -1 : 1
    if (depth < 1 || (TypeGuards.isOperatorToken(token) && token.operator === 'not')) return false
  }
  return depth === 1
}

function writeExpression(source: Source, expression: Expression): string {
  if (!isRegular(expression)) return resultOf(source, `${source.constant(expression)}.evaluate(scope)`)
  const operands: string[] = []
  for (const token of expression.postfix) {
    if (TypeGuards.isOperatorToken(token)) {
      const [left = '', right = ''] = operands.splice(-2)
      operands.push(writeOperator(source, token.operator, left, right))
    } else operands.push(writeToken(source, token))
  }
  return operands[0] as string
}

function writeFilter(source: Source, input: string, filter: Filter): string {
  const args = filter.args.map((arg) =>
    Array.isArray(arg) ? `[${source.constant(arg[0])}, ${writeToken(source, arg[1])}]` : writeToken(source, arg),
  )
  const [handler, token] = ['handler', 'token'].map((name) => source.constant(Reflect.get(filter, name)))
  const self = `{ context: scope, token: ${token}, liquid: scope.liquid }`
  return resultOf(source, `${handler}.call(${[self, input, ...args]})`)
}

export function writeValue(source: Source, { initial, filters }: Pick<Value, 'initial' | 'filters'>): string {
  return filters.reduce((input, filter) => writeFilter(source, input, filter), writeExpression(source, initial))
}
