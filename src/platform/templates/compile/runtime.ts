import { type Context, type Emitter, type Liquid, type Template, toValue } from 'liquidjs'

type Variables = Record<string, unknown>

/** As in LiquidJS, rendering yields whatever it may have to wait for, and is given the result. */
export type Steps<Result = void> = Generator<unknown, Result, unknown>

/** Writes a list of nodes. */
export type Render = (scope: Scope, out: Emitter) => Steps

/** Writes one tag. `value` is its collection or the name of its file. */
export type RenderTag = (scope: Scope, out: Emitter, value: unknown) => Steps

/** Writes a block. `parent` is what the variable `block` holds meanwhile. */
export type Block = (parent: object, out: Emitter) => unknown

/** LiquidJS's context, with its private state. Compiled and interpreted tags share it, so they can be mixed freely. */
export type Scope = Omit<Context, never> & {
  scopes: Variables[]
  registers: Variables & {
    blocks?: Record<string, Block>
    blockMode?: number
    blockStack?: Template[]
    forloops?: object[]
  }
}

export interface Compiler {
  readonly liquid: Liquid
  list(nodes: Template[]): Render
  partial(name: unknown): Render
  layout(name: unknown): Render
}

function textOf(given: unknown): string {
  const value = toValue(given)
  return Array.isArray(value) ? value.map(textOf).join('') : String(value ?? '')
}

export class TextEmitter implements Emitter {
  buffer = ''

  write(value: unknown): void {
    this.buffer += typeof value === 'string' ? value : textOf(value)
  }
}

const NOTHING: object = Object.create(null)

/** Like `Object.create(null)`, but V8 makes and reads objects that have a prototype much faster. */
export const newVariables = (): Variables => Object.create(NOTHING)

/** The innermost object that has the variable. */
export function holderOf({ scopes, environments, globals }: Scope, name: string): object {
  for (let index = scopes.length - 1; index >= 0; index--) {
    const variables = scopes[index] as Variables
    if (name in variables) return variables
  }
  return name in environments ? environments : globals
}

function resume(steps: Steps<unknown>, first: IteratorResult<unknown>): unknown {
  let step = first
  while (!step.done) {
    let value: unknown
    try {
      value = settle(step.value)
    } catch (error) {
      return resume(steps, steps.throw(error))
    }
    if (value instanceof Promise) {
      return value.then(
        (result) => resume(steps, steps.next(result)),
        (error) => resume(steps, steps.throw(error)),
      )
    }
    step = steps.next(value)
  }
  return settle(step.value)
}

/** Runs steps at once, and gives a promise only if one of them does wait. LiquidJS's `toPromise` makes one for each. */
export function settle(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value
  const maybe = value as Steps & PromiseLike<unknown>
  if (typeof maybe.then === 'function') return Promise.resolve(maybe)
  const isGenerator =
    typeof maybe.next === 'function' && typeof maybe.throw === 'function' && typeof maybe.return === 'function'
  return isGenerator ? resume(maybe, maybe.next()) : value
}
