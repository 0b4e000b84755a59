import { escapeHtml, readableText } from '../../../../platform/markup/index.ts'
import type { Person } from '../../../../platform/viewer/index.ts'
import {
  Comment,
  type CommentView,
  DeletedWriters,
  listComments,
  MAX_PAGE_SIZE,
  permalink,
  presentComments,
  type Thread,
} from '../../../comments/index.ts'
import type { Call } from '../../context.ts'
import { type Voter, votersOn } from '../../xtd-queries.ts'

const MAX_FLAGS_OF_A_KIND = 1000

interface Flag {
  flag: 'like' | 'dislike' | 'removal'
  user: string
  id: string | number
}

/**
 * The front end knows its reader's own flags by "id:user", where a guest is 0, and counts those that differ.
 * It shows the names as HTML.
 */
function flagBy(flag: Flag['flag'], person: Person | undefined, index: number): Flag {
  if (!person) return { flag, user: '', id: -1 - index }
  const id = person.hostId ?? person.id
  return { flag, user: person.handle ?? escapeHtml(person.name), id: /^\d{1,15}$/.test(id) ? Number(id) : id }
}

function flagsOf(view: CommentView, reader: Person | undefined, voters: Voter[]): Flag[] {
  const counts = [
    ['like', 'like', view.likes],
    ['dislike', 'dislike', view.dislikes],
    // Moderators learn how many reported it. Nobody learns who, other than themselves.
    ['report', 'removal', view.reports],
  ] as const
  return counts.flatMap(([ours, theirs, count = 0]) => {
    const votes = voters.filter(({ flag }) => flag === ours)
    const others = votes.map(({ person }) => person).filter(({ id }) => id !== reader?.id)
    const named = view.flags?.includes(ours) ? [reader, ...others] : others
    const length = Math.min(Math.max(count, named.length), MAX_FLAGS_OF_A_KIND)
    // The reader's own report is seen only if it comes last.
    return Array.from({ length }, (_, index) => flagBy(theirs, named[index], index)).reverse()
  })
}

/** As for a visitor, so not the reader's own held comments. The front end fails on a reply whose parent is missing. */
function isListed({ rules }: Thread, { status, replyCount, removedReplyCount }: Comment): boolean {
  if (status === 'published' || replyCount > 0) return true
  return !rules.hideRemoved && (status === 'removed' || removedReplyCount > 0)
}

export function avatarOf({ context }: Call, picture?: string | null | false): string {
  return picture || `${context.url}/assets/anonymous.svg`
}

async function serialize(call: Call, thread: Thread, comments: Comment[]): Promise<object[]> {
  const { context, viewer } = call
  const timeZone = context.settings.xtdApi?.timeZone ?? 'UTC'
  const dates = new Intl.DateTimeFormat(viewer.locale, { dateStyle: 'medium', timeStyle: 'short', timeZone })
  const views = await presentComments(context, thread, viewer, comments)
  const showsVoters = thread.rules.allowFeedback && thread.rules.showFeedback
  const voters = await votersOn(context, showsVoters ? comments.map(({ id }) => id) : [])

  return comments.flatMap((comment, index) => {
    const view = views[index]
    if (!view || !isListed(thread, comment)) return []
    const shown = view.status === 'published'
    return {
      id: view.id,
      user_name: shown ? view.author.name : '',
      user_url: (shown && view.author.website) || '',
      user_moderator: shown && view.author.staff === true,
      user_avatar: avatarOf(call, shown && view.author.picture),
      permalink: permalink(context, view.id),
      comment: shown ? readableText(comment) : call.t('xtd.removed'),
      submit_date: dates.format(comment.createdAt),
      parent_id: view.parentId ?? view.id,
      level: view.depth,
      is_removed: !shown,
      allow_reply: view.canReply,
      flags: shown ? flagsOf(view, viewer.person, voters.get(view.id) ?? []) : [],
    }
  })
}

/** The whole thread, since that API has no paging. */
export async function commentList(call: Call, thread: Thread): Promise<object[]> {
  const all: object[] = []
  let cursor: string | undefined
  do {
    const page = await listComments(call.context, thread, call.viewer, { limit: MAX_PAGE_SIZE, cursor })
    // A list leaves out the writers' own text, which that API gives.
    const ids = page.comments.map(({ id }) => id)
    const deleted = await DeletedWriters.read(call.context.db.sql)
    const whole = await call.context.comments.store.query(Comment).where('id', 'in', ids).all()
    deleted.hide(whole)
    const byId = new Map(whole.map((comment) => [comment.id, comment]))
    const inOrder = ids.flatMap((id) => byId.get(id) ?? [])
    all.push(...(await serialize(call, thread, inOrder)))
    cursor = page.next ?? undefined
  } while (cursor)
  return all
}
