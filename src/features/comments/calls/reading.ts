import { z } from 'zod'
import { optional, parseInput } from '../../../http/index.ts'
import { giveWay } from '../../../platform/give-way.ts'
import { votersOf } from '../changing/flags.ts'
import { noSuchComment } from '../errors.ts'
import type { CommentEvent } from '../events.ts'
import { findComment, permalink } from '../reading/find-comment.ts'
import { latestComments } from '../reading/latest.ts'
import { listComments, MAX_PAGE_SIZE } from '../reading/list.ts'
import { presentAcross, presentComments } from '../reading/present.ts'
import type { CommentView } from '../reading/view.ts'
import { SORTS } from '../settings.ts'
import { findThread } from '../threads/find.ts'
import { routeOf } from '../threads/page-identity.ts'
import type { Thread } from '../threads/thread.ts'
import type { Extent, LatestComment, LatestOptions, ListOptions, TreeNode } from './comment-calls.ts'
import { publicThread } from './shapes.ts'
import { checkTypes, targetOf } from './targets.ts'
import type { HostCaller } from './who.ts'

type PageOfViews<View = CommentView> = { comments: View[]; next: string | null }

const paging = z.object({
  sort: optional(z.enum(SORTS)),
  limit: optional(z.coerce.number().int().min(1)),
  cursor: optional(z.string()),
})

export const commentId = (id: unknown): number => parseInput(z.object({ id: z.coerce.number().int() }), { id }).id

export function threadOf({ context, viewer }: HostCaller, target: unknown): Promise<Thread> {
  return findThread(context, targetOf(context, target), viewer)
}

export async function pageOf(caller: HostCaller, thread: Thread, options: ListOptions = {}): Promise<PageOfViews> {
  const { context, viewer } = caller
  const { comments, next } = await listComments(context, thread, viewer, parseInput(paging, options))
  return { comments: await presentComments(context, thread, viewer, comments), next }
}

/** Follows the pages to the end of the thread, or until it has `limit` comments. */
export async function allOf(caller: HostCaller, thread: Thread, options: Extent = {}): Promise<CommentView[]> {
  const { sort, limit = Infinity } = parseInput(paging, options)
  const all: CommentView[] = []
  let cursor: string | undefined
  do {
    const page = await pageOf(caller, thread, { sort, cursor, limit: Math.min(limit - all.length, MAX_PAGE_SIZE) })
    all.push(...page.comments)
    cursor = page.next ?? undefined
    await giveWay()
  } while (cursor && all.length < limit)
  return all
}

async function addVoters({ context, viewer }: HostCaller, { rules }: Thread, node: TreeNode): Promise<void> {
  const { id, likes, dislikes, status } = node.comment
  const shown = rules.showFeedback && status === 'published' && (likes || dislikes)
  const voters = shown ? await votersOf(context, viewer, id) : undefined
  await giveWay()
  Object.assign(node, { likedit: voters?.likes ?? [], dislikedit: voters?.dislikes ?? [] })
}

/** Nests comments that are in display order. */
export async function treeOf(
  caller: HostCaller,
  thread: Thread,
  views: CommentView[],
  withFeedback = false,
): Promise<TreeNode[]> {
  const roots: TreeNode[] = []
  const nodes = new Map<number | null, TreeNode>()
  for (const comment of views) {
    const node: TreeNode = { comment, children: [] }
    if (withFeedback) await addVoters(caller, thread, node)
    const siblings = nodes.get(comment.parentId)?.children ?? roots
    siblings.push(node)
    nodes.set(comment.id, node)
  }
  return roots
}

async function withThreads(caller: HostCaller, found: CommentEvent[]): Promise<LatestComment[]> {
  return (await presentAcross(caller, found)).map(({ view, thread }) => ({
    ...view,
    thread: publicThread(thread),
    permalink: permalink(caller.context, view.id),
  }))
}

export async function withThread(caller: HostCaller, found: CommentEvent): Promise<LatestComment> {
  const [comment] = await withThreads(caller, [found])
  if (!comment) throw noSuchComment()
  return comment
}

export async function latestOf(caller: HostCaller, options: LatestOptions = {}): Promise<PageOfViews<LatestComment>> {
  const { site, types, authorId } = options
  const { context, viewer } = caller
  checkTypes(context, types)
  const filter = { site: site && context.sites.get(site).id, types, authorId }
  const { entries, next } = await latestComments(context, viewer, { ...filter, ...parseInput(paging, options) })
  return { comments: await withThreads(caller, entries), next }
}

export async function permalinkOf({ context, viewer }: HostCaller, comment: unknown, anchor?: string): Promise<string> {
  const id = commentId(Object(comment).id ?? comment)
  if (!anchor) return permalink(context, id)
  const found = await findComment(context, id, viewer)
  // An anchor would take the place of a single-page app's route.
  if (!found.thread.url || routeOf(new URL(found.thread.url))) return permalink(context, id)
  const values = new Map([
    ['id', String(id)],
    ['user_name', found.comment.authorName],
  ])
  const fragment = anchor.replace(/%\((\w+)\)[sd]/g, (_, name) => encodeURIComponent(values.get(name) ?? ''))
  return found.thread.url.replace(/#.*/, '') + fragment
}
