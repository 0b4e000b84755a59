import { MoothallError } from '../../../platform/errors/index.ts'
import { giveWay } from '../../../platform/give-way.ts'
import { escapeHtml } from '../../../platform/markup/index.ts'
import { specific } from '../../../platform/templates/index.ts'
import { avatarOf } from '../../people/index.ts'
import { type CommentView, findComment, type Rules, SORTS, type Sort } from '../index.ts'
import { formData, listOfViews, renderBox } from '../routes/index.ts'
import type { Extent, LatestOptions, TreeNode } from './comment-calls.ts'
import { type FormOptions, pageUrlOf } from './form.ts'
import { allOf, latestOf, threadOf, treeOf } from './reading.ts'
import type { AnySubject, PublicTarget } from './shapes.ts'
import { directCalls, type HostCaller, queryOf, type Unbound } from './who.ts'

/** A name in the `templates` folder, or a function of the same data. */
export type Template = string | ((data: object) => string | Promise<string>)

const SWITCHES = ['allowFlagging', 'allowFeedback', 'showFeedback'] as const

interface BoxOptions {
  sort?: Sort
  limit?: number
  /** Puts the form below the comments. */
  formLast?: boolean
  /** False leaves out the style sheet and the script, for a page that has them already. */
  assets?: boolean
}

/** A switch can hide what the target type allows, and never allow more. */
interface TreeOptions extends Extent, Partial<Pick<Rules, (typeof SWITCHES)[number]>> {
  template?: Template
  /** More variables for the template. */
  data?: object
}

interface LatestListOptions<Subject extends AnySubject> extends LatestOptions<Subject> {
  /** For each comment. The results are then joined, with nothing around them. */
  template?: Template
  /** Adds links to older comments, and follows the request's `cursor` parameter. */
  paged?: boolean
}

/** Each gives HTML that is safe to write into a page as it is. */
export interface RenderCalls<Subject extends AnySubject = AnySubject> {
  /** The whole conversation: count, form, comments and paging. It works without JavaScript, and better with it. */
  box(target: PublicTarget<Subject>, options?: BoxOptions): Promise<string>
  list(target: PublicTarget<Subject>, options?: Extent): Promise<string>
  /** Also takes what `comments.tree` gave, or a part of it. */
  tree(target: PublicTarget<Subject> | readonly TreeNode[], options?: TreeOptions): Promise<string>
  form(target: PublicTarget<Subject>, options?: FormOptions): Promise<string>
  latest(options?: LatestListOptions<Subject>): Promise<string>
  /** Any text, through the markup languages and the sanitizer that comments pass. */
  markup(text: string): Promise<string>
  /** A comment's author, or anyone with a name: their picture, or else their initials. */
  avatar(author: { name: string; picture?: string | null }): Promise<string>
}

function html({ context, viewer }: HostCaller, template: Template | string[], data: object): string | Promise<string> {
  return typeof template === 'function' ? template(data) : context.templates.html(template, data, viewer.locale)
}

/** The style sheet applies only inside this element. */
function inBox({ context, viewer: { locale } }: HostCaller, inside: string): string {
  return `<div class="mh-box" lang="${locale}" dir="${context.catalogue.direction(locale)}">${inside}</div>`
}

/** The query string is the host's as well as ours, so a cursor that is not ours only means the first page. */
async function fromCursor<Result>(caller: HostCaller, run: (cursor?: string) => Promise<Result>): Promise<Result> {
  return run(queryOf(caller).get('cursor') ?? undefined).catch((error) => {
    if (error instanceof MoothallError && error.code === 'invalid_cursor') return run()
    throw error
  })
}

async function box(caller: HostCaller, target: unknown, { assets = true, ...options }: BoxOptions = {}) {
  const thread = await threadOf(caller, target)
  const asked = queryOf(caller)
  const sort = SORTS.find((each) => each === asked.get('sort')) ?? options.sort
  const focus = Number(asked.get('focus')?.match(/^\d{1,15}$/)?.[0]) || undefined
  const pageUrl = pageUrlOf(caller, thread)
  const draw = (cursor?: string) => renderBox(caller, thread, { ...options, sort, cursor, focus, pageUrl })
  const element = await fromCursor(caller, draw)
  if (!assets) return element
  const root = escapeHtml(caller.context.url)
  return `<link rel="stylesheet" href="${root}/embed.css">${element}<script defer src="${root}/embed.js"></script>`
}

async function list(caller: HostCaller, target: unknown, extent?: Extent): Promise<string> {
  const thread = await threadOf(caller, target)
  const data = listOfViews(caller, thread, await allOf(caller, thread, extent), pageUrlOf(caller, thread))
  return inBox(caller, await html(caller, specific('comments', 'list', thread.type), data))
}

function flatten(nodes: readonly TreeNode[], views: CommentView[] = []): CommentView[] {
  for (const { comment, children } of nodes) {
    views.push(comment)
    flatten(children, views)
  }
  return views
}

async function tree(caller: HostCaller, target: unknown, { template, data, ...options }: TreeOptions = {}) {
  // A template may call this again for each node's children.
  await giveWay()
  const given = Array.isArray(target) ? flatten(target) : undefined
  const shown = given?.find(({ placeholder }) => !placeholder)
  if (given && !shown) return ''
  const found = shown
    ? (await findComment(caller.context, shown.id, caller.viewer)).thread
    : await threadOf(caller, target)
  const thread = { ...found, rules: { ...found.rules } }
  for (const name of SWITCHES) thread.rules[name] &&= options[name] ?? true

  const views = given ?? (await allOf(caller, thread, options))
  const flat = listOfViews(caller, thread, views, pageUrlOf(caller, thread))
  const comments = await treeOf(caller, thread, flat.comments, Boolean(template) && thread.rules.showFeedback)
  // A template of ours may use the tag again for each node's children, and then reads as the same person.
  const reader = typeof template === 'function' ? {} : { request: caller }
  const variables = { ...data, ...flat, ...reader, comments, items: flat.comments }
  const inside = await html(caller, template ?? specific('comments', 'tree', thread.type), variables)
  return template ? inside : inBox(caller, inside)
}

function linkTo(caller: HostCaller, cursor?: string): string {
  const query = queryOf(caller)
  if (cursor) query.set('cursor', cursor)
  else query.delete('cursor')
  return `?${query}`
}

async function latest(caller: HostCaller, { template, paged, ...options }: LatestListOptions<AnySubject> = {}) {
  const read = (cursor = options.cursor): ReturnType<typeof latestOf> => latestOf(caller, { ...options, cursor })
  const { comments, next } = await (paged ? fromCursor(caller, read) : read())
  const items: string[] = []
  const { templates, commentPages } = caller.context
  for (const comment of comments) {
    const data = { comment, typeTemplate: templates.find(`comments/types/${comment.type}`), slots: commentPages.slots }
    items.push(await html(caller, template ?? specific('comments', 'latest-comment', comment.thread.type), data))
  }
  const links = paged
    ? { older: next && linkTo(caller, next), newest: queryOf(caller).has('cursor') && linkTo(caller) }
    : {}
  if (template) return items.join('') + (await html(caller, 'comments/latest-paging', links))
  return inBox(caller, await html(caller, 'comments/latest', { items, ...links }))
}

const CALLS: Unbound<RenderCalls> = {
  box,
  list,
  tree,
  latest,
  async form(caller, target, { parentId, next } = {}) {
    const thread = await threadOf(caller, target)
    const data = formData(caller, thread, { parentId, next: next ?? pageUrlOf(caller, thread) })
    return inBox(caller, await html(caller, 'comments/invitation', data))
  },
  avatar: (caller, { name, picture }) => html(caller, 'comments/avatar', { author: { picture, ...avatarOf(name) } }),
  markup: async ({ context }, text) => (await context.markup.render(String(text ?? ''), { lenient: true })).html,
}

export function renderCalls(caller: HostCaller): RenderCalls {
  return directCalls(caller, CALLS)
}
