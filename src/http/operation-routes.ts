import { z } from 'zod'
import { nothingHere } from '../platform/errors/index.ts'
import type { Call } from './call.ts'
import type { Context as HttpContext } from './context.ts'
import { seenField } from './forms/stale.ts'
import { execute, NO_INPUT, type Operation } from './operation.ts'
import type { Route } from './route.ts'

/** The fields of `result` that `schema` lists, as JSON would carry them. */
export function asJson(schema: z.ZodType, result: unknown): unknown {
  // A thread carries the host's object, which need not be JSON.
  const text = JSON.stringify(result, function (name, value) {
    return name === 'object' && 'rules' in this ? undefined : value
  })
  return schema.parse(JSON.parse(text))
}

function routeTo<Context extends HttpContext>(
  operation: Operation<Context>,
  { method, path }: Pick<Route, 'method' | 'path'>,
  answer: (call: Call<Context>, result: unknown, input: object) => Response | Promise<Response>,
): Route<Context> {
  const { from, input: whole = NO_INPUT } = operation
  // An operation may be open to more people by the API than by its form in the admin.
  const access = path.startsWith('/admin/') && operation.access !== 'admin' ? 'staff' : operation.access
  const inPath = ([name]: [string, unknown]): boolean => new RegExp(`:${name}\\b`).test(path)
  const all = Object.entries({ ...whole.shape, ...(operation.current && { seen: seenField }) })
  const params = z.object(Object.fromEntries(all.filter(inPath)))
  const fields = whole.clone({ ...whole.def, shape: Object.fromEntries(all.filter((field) => !inPath(field))) })
  const hasFields = Object.keys(fields.shape).length > 0
  return {
    ...{ method, path, access, from },
    ...(hasFields && { [method === 'GET' ? 'query' : 'body']: fields }),
    async handle(call) {
      const named = params.safeParse(call.params)
      if (!named.success) throw nothingHere()
      const { seen, ...given } = Object(call.query ?? call.body)
      const input = { ...given, ...named.data }
      return answer(call, await execute(operation, call, input, seen), input)
    },
  }
}

function apiRoute<Context extends HttpContext>(
  operation: Operation<Context>,
  api: NonNullable<Operation<Context>['api']>,
): Route<Context> {
  const { summary, output, view, statusOf, statuses = [output ? 200 : 204] } = api
  const route = routeTo(operation, api, async (call, result) => {
    const status = statusOf?.(result) ?? statuses[0]
    if (!output) return new Response(null, { status })
    return Response.json(asJson(output, view ? await view(call, result) : result), { status })
  })
  const responses = Object.fromEntries(statuses.map((status) => [status, output ?? 'Done.']))
  return { ...route, api: { summary, responses } }
}

/** The routes of operations: each one's page or form, and its JSON. A plain route is passed through. */
export function routesOf<Context extends HttpContext>(
  ...all: (Operation<Context> | Route<Context>)[]
): Route<Context>[] {
  return all.flatMap((each) => {
    if ('handle' in each) return each
    const { page, form, api } = each
    return [
      page && routeTo(each, { method: 'GET', path: page.path }, page.show),
      form && { ...routeTo(each, { method: 'POST', path: form.path }, form.done), form },
      api && apiRoute(each, api),
    ].filter((route) => route !== undefined)
  })
}

/** `route` and `operation` for one feature's context. They give their argument back, with its types inferred. */
export function declarationsFor<Context extends HttpContext>() {
  return {
    route: <Query = undefined, Body = undefined>(route: Route<Context, Query, Body>): Route<Context> => route,
    operation: <Input extends object, Result>(operation: Operation<Context, Input, Result>) => operation,
  }
}
