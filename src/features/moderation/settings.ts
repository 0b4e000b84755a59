import { z } from 'zod'
import { section } from '../../platform/config/index.ts'
import { akismetSetting } from './akismet-client.ts'
import { blocklistSetting } from './blocks/blocklists.ts'
import { captchaSetting } from './captcha.ts'
import { policyShape, scopeShape } from './policy.ts'

export const moderationSettings = {
  moderation: section({
    policies: z.array(section({ ...scopeShape, ...policyShape })).default([]),
    blocklists: z.array(blocklistSetting).default([]),
    akismet: akismetSetting.optional(),
    captcha: captchaSetting.optional(),
    keepLogDays: z.number().positive().optional(),
  }).prefault({}),
}
