import { MoothallError } from '../../../platform/errors/index.ts'
import { asTargetType, lockThreads, moveThreadsToSite, type TargetType } from '../../comments/index.ts'
import type { Context } from '../context.ts'
import { inUnreadableGroup, permissionsOf, requireReader, roleIn } from '../groups/access.ts'
import { forumSite, type SiteSettings } from '../settings.ts'
import { DISCUSSION, type Discussion, discussionsById, discussionUrl } from './discussion.ts'

/** A host may change these in `types['forum.discussion']`. */
const RULES = { maxLength: 20_000, sort: 'oldest', hideRemoved: false, commentType: 'comment' } as const
const KEY = /^[1-9]\d{0,14}$/
/** The id of a discussion whose first comment is still being checked. */
export const UNSAVED = 0

/** The target type of discussions. The comments feature asks it whenever one is read or written. */
export function discussionType(parts: SiteSettings, instance: () => Context): TargetType<Discussion> {
  return {
    ...RULES,
    ...asTargetType(parts.settings.types[DISCUSSION] ?? {}),
    site: forumSite(parts),
    whoCanPost: 'users',
    notifiesItself: true,
    hiddenFrom: (viewer, threadId) => inUnreadableGroup(instance(), viewer, threadId),
    load: (keys) => discussionsById(instance().db.sql, keys.filter((key) => KEY.test(key)).map(Number)),
    url: (discussion) => discussionUrl(instance(), discussion),
    permalink: ({ url }, id) => `${url}?comment=${id}#comment-${id}`,
    rules: ({ group, openingCommentId }) => ({
      maxDepth: group.nested ? undefined : 0,
      // A host's own type is for the first comment. Replies use the plain type.
      commentType: openingCommentId === null ? undefined : 'comment',
    }),

    async filterReadable(discussions, person, viewer) {
      if (discussions.every(({ group, activeAt }) => activeAt && !group.private)) return discussions.map(() => true)
      const permissionsIn = await permissionsOf(instance(), { ...viewer, person })
      return discussions.map(({ group, activeAt, authorId }) => {
        const { canRead, canModerate } = permissionsIn(group)
        // While nothing in it is published, only its writer and moderators may see even its title.
        return canRead && (activeAt !== null || canModerate || authorId === person?.id)
      })
    },

    async checkPost({ id, group, activeAt }, viewer) {
      await requireReader(instance(), viewer, group)
      if (activeAt || id === UNSAVED) return
      const message = 'This discussion takes no replies while its first comment is not published.'
      throw new MoothallError('discussion_hidden', message, { status: 403 })
    },

    canModerate: async ({ group }, person) => (await roleIn(instance().db.sql, group, person.id)) === 'moderator',
  }
}

/** Threads are looked up by site, so this moves the discussions when the setting `forum.site` changes. */
export async function keepOnForumSite(context: Context): Promise<void> {
  const site = forumSite(context)
  const { sql } = context.db
  const first = sql.selectFrom('mh_discussions').select('thread_id').orderBy('id').limit(1)
  const stored = await sql.selectFrom('mh_threads').select('site').where('id', 'in', first).executeTakeFirst()
  if (!stored || stored.site === site) return
  const threads = sql.selectFrom('mh_discussions').select('thread_id').$asScalar()
  await context.db.write(async (tx) => {
    await lockThreads(context, tx, threads)
    await moveThreadsToSite(tx, threads, site)
  })
}
