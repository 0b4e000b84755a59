import { z } from 'zod'
import { section } from '../../platform/config/index.ts'
import type { Context } from './context.ts'

const subject = (...gaps: string[]) =>
  z
    .string()
    .min(1)
    .refine(
      (text) => [...text.matchAll(/\{(\w+)\}/g)].every(([, name]) => gaps.includes(name ?? '')),
      `expected text whose only gaps are ${gaps.map((name) => `{${name}}`).join(', ')}`,
    )
    .optional()

export const forumSettings = {
  forum: section({
    site: z.string().optional(),
    withinDays: z.number().positive().default(7),
    keepReadNoticesDays: z.number().positive().optional(),
    digestHour: z.int().min(0).max(23).default(7),
    subjects: section({
      discussion: subject('group', 'discussion', 'author'),
      comment: subject('group', 'discussion', 'author'),
      digest: subject('count'),
    }).prefault({}),
  }).prefault({}),
}

export type SiteSettings = Pick<Context, 'settings' | 'sites'>

/** The site whose staff, policies and blocklists cover the forum. */
export function forumSite({ settings, sites }: SiteSettings): string {
  return settings.forum.site ?? sites.first.id
}
