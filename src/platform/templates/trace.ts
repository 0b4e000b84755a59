import { Context, type Liquid } from 'liquidjs'

/** What some renderings took from their surroundings, and what they left there. */
export class Trace {
  readonly read = new Set<PropertyKey>()
  readonly assigned = new Set<PropertyKey>()

  /** Whether these renderings may have come out differently, had they followed the others in one template. */
  dependsOn(other: Trace): boolean {
    for (const name of other.assigned) if (this.read.has(name)) return true
    return false
  }

  /** Notes state, such as a counter, that passes from one rendering to the next. */
  carries(name: string): void {
    this.read.add(name)
    this.assigned.add(name)
  }
}

function watched(data: object, trace: Trace): object {
  return new Proxy(data, {
    // Liquid asks this of each variable that the template has not set itself.
    has(target, name) {
      trace.read.add(name)
      return name in target
    },
    // `increment` and `decrement` keep their counters here.
    set(target, name, value) {
      trace.carries(String(name))
      return Reflect.set(target, name, value)
    },
    // Moothall's own tags read all the variables at once.
    ownKeys(target) {
      trace.carries('all variables')
      return Reflect.ownKeys(target)
    },
  })
}

/** Renders as usual, and adds to the trace. */
export async function renderTraced(
  liquid: Liquid,
  name: string,
  data: object,
  globals: object,
  trace: Trace,
): Promise<string> {
  const scope = new Context(watched(data, trace), liquid.options, { globals }, { liquid })
  // A loop would find the one around it here, as `forloop.parentloop`.
  const outerLoop = new Proxy({}, { get: () => trace.carries('forloop') })
  scope.setRegister('forloops', [outerLoop])
  const getRegister = scope.getRegister.bind(scope)
  scope.getRegister = (key, fallback) => {
    if (key === 'cycle' || key.startsWith('continue-')) trace.carries(key)
    return getRegister(key, fallback)
  }
  const text = await liquid.renderFile(name, scope)
  for (const variable of Object.keys(scope.bottom())) trace.assigned.add(variable)
  if (scope.breakCalled || scope.continueCalled) trace.carries('break')
  if (text.includes('<input type="hidden" name="once"')) trace.carries('once')
  return text
}
