import { LiquidError, RenderError, type Template } from 'liquidjs'
import { holderOf, type Render } from './runtime.ts'

/**
 * The JavaScript of one list of nodes, which sees `scope` and `out`. Source is written because V8 then learns the shape
 * of the object at each place that reads one, which shared closures cannot. All that comes from a template enters it
 * through `constant`.
 */
export class Source {
  readonly #lines: string[] = []
  readonly #constants: unknown[] = []
  readonly #holders = new Map<string, string>()
  #locals = 0

  add(line: string): void {
    this.#lines.push(line)
  }

  /** Code for any value. Text is quoted, and the rest is passed in. */
  constant(value: unknown): string {
    return typeof value === 'string' ? JSON.stringify(value) : `constant${this.#constants.push(value) - 1}`
  }

  /** Declares a variable, and gives its name. */
  local(code: string): string {
    const name = `value${this.#locals++}`
    this.add(`let ${name} = ${code}`)
    return name
  }

  /** Replaces a promise or a generator in the variable with its result. */
  wait(local: string): void {
    this.add(`if (typeof ${local} === 'object' && (${local}?.then || ${local}?.next)) ${local} = yield ${local}`)
  }

  /** Code for the object that has a Liquid variable. It is looked for once, until `forgetHolders`. */
  holderOf(variable: string): string {
    const holder = this.#holders.get(variable) ?? `holder${this.#holders.size}`
    this.#holders.set(variable, holder)
    return `${holder} ??= holderOf(scope, ${this.constant(variable)})`
  }

  /** Follows code that may have assigned the variable, or any variable. */
  forgetHolders(variable?: string): void {
    for (const [name, holder] of this.#holders) if (name === (variable ?? name)) this.add(`${holder} = undefined`)
  }

  /** Errors in the code that follows name this node's file and line. */
  blame(node: Template): void {
    this.add(`node = ${this.constant(node)}`)
  }

  toFunction(): Render {
    const locate = (error: Error, node: Template): Error =>
      LiquidError.is(error) ? error : new RenderError(error, node)
    const code = `'use strict'
      const [${this.#constants.map((_, index) => `constant${index}`)}] = constants
      return function* (scope, out) {
        let ${['node', ...this.#holders.values()]}
        try {
          ${this.#lines.join(';\n')}
        } catch (error) {
          throw locate(error, node)
        }
      }`
    return new Function('constants', 'holderOf', 'locate', code)(this.#constants, holderOf, locate)
  }
}
