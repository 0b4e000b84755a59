import { z } from 'zod'
import { section } from '../config/index.ts'

const allowance = (limit: number, seconds: number) =>
  section({ limit: z.int().min(1).default(limit), seconds: z.int().min(1).default(seconds) }).prefault({})

const allowances = section({
  post: allowance(10, 60),
  preview: allowance(120, 60),
  /** Mail that anyone can cause to be sent to an address: confirmations and sign-in links. */
  mail: allowance(10, 3600),
  /** Mail that its reader asked for. Past the limit it waits. */
  notification: allowance(120, 3600),
  signIn: allowance(10, 300),
  flag: allowance(60, 60),
  upload: allowance(60, 600),
  search: allowance(60, 60),
  /** Event streams that are open at once. It is generous, since a whole office may share an address. */
  streams: section({ limit: z.int().min(1).default(200) }).prefault({}),
})

export type LimitName = Exclude<keyof z.output<typeof allowances>, 'streams'>

const rateLimits = z.preprocess((value) => (value === true ? {} : value), z.union([z.literal(false), allowances]))
const PROXY_ADVICE = 'expected an IP address, or a range such as 10.0.0.0/8'
const proxy = z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()], PROXY_ADVICE)

export const limitSettings = { rateLimits: rateLimits.prefault({}), trustedProxies: z.array(proxy).default([]) }
