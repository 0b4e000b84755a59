import { z } from 'zod'
import { section } from '../config/index.ts'

const origin = z
  .string()
  .refine((text) => /^https?:\/\/[^/?#*@]+\/?$/i.test(text) && URL.canParse(text), {
    error: 'expected an origin such as https://blog.example, with no path',
    abort: true,
  })
  .transform((text) => new URL(text).origin)

export const site = section({
  id: z.string().regex(/^[\w.-]{1,64}$/, 'expected up to 64 letters, digits, dots and dashes'),
  name: z.string().optional(),
  origins: z.array(origin).min(1, 'expected at least one origin'),
  /** The query parameters that tell one page from another. */
  keepQuery: z.array(z.string()).default(['p', 'page_id', 'id']),
  /** Whether a route after `#/` or `#!` tells one page from another, as in a single-page app. */
  hashRoutes: z.boolean().default(false),
  remoteImages: z.boolean().default(false),
})

function firstRepeat(values: string[]): string | undefined {
  return values.find((value, index) => values.indexOf(value) < index)
}

function checkDistinct(sites: z.output<typeof site>[], check: z.RefinementCtx): void {
  const id = firstRepeat(sites.map((each) => each.id))
  if (id) check.addIssue(`two sites have the id "${id}"`)
  const host = firstRepeat(sites.flatMap((each) => [...new Set(each.origins.map((text) => new URL(text).host))]))
  if (host) check.addIssue(`${host} is an origin of two sites`)
}

const sites = z.array(site).superRefine(checkDistinct, { when: ({ issues }) => issues.length === 0 })

export const siteSettings = { sites: sites.default([]) }
