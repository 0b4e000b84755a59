import { MoothallError } from '../../platform/errors/index.ts'
import type { Mail } from '../../platform/mailer/index.ts'
import { plainText, portableHtml } from '../../platform/markup/index.ts'
import { DAY_MS } from '../../platform/time.ts'
import { canModerate, type Person } from '../../platform/viewer/index.ts'
import { type CommentEvent, isHidden, loadComment, permalink, type StoredThread, titleOf } from '../comments/index.ts'
import { listStaff, personByEmail } from '../people/index.ts'
import type { Context } from './context.ts'
import { applyDecision, decidedMeanwhile, deletedByWriter } from './decide.ts'
import type { Actor } from './log.ts'
import { OCCASIONS, type Occasion, type Policy } from './policy.ts'
import { describeComments, type QueueItem } from './queue-item.ts'
import { AWAITS_AKISMET, reasonInWords, reviewOf, WITHDRAWN } from './reviews.ts'

const LINK_MS = 7 * DAY_MS

interface Manager {
  email: string
  person?: Person
}

interface Link {
  commentId: number
  decision: 'approve' | 'remove'
  email: string
}

/** A policy that mails new comments also mails held ones. */
export function wantsMail({ managers, mailOn }: Policy, occasion: Occasion): boolean {
  const wanted = mailOn ?? (managers ? ['held', 'reported'] : [])
  return wanted.includes(occasion) || (occasion === 'held' && wanted.includes('new'))
}

async function staffOf(context: Context, { site }: StoredThread): Promise<Manager[]> {
  const staff = (await listStaff(context.db.sql)).filter((person) => canModerate({ person, locale: '' }, site))
  return staff.flatMap((person) => (person.email && person.emailVerified ? { email: person.email, person } : []))
}

async function whoMaySee(context: Context, thread: StoredThread, managers: Manager[]): Promise<Manager[]> {
  const hiddenFrom = ({ person }: Manager) => isHidden(context, context.db.sql, { person, locale: '' }, thread.id)
  const hidden = await Promise.all(managers.map(hiddenFrom))
  return managers.filter((_, index) => !hidden[index])
}

/** If none of a policy's managers may see the thread, the staff are told instead. */
async function managersUnder(context: Context, thread: StoredThread, { managers }: Policy): Promise<Manager[]> {
  const named = (managers ?? []).map(async (email) => ({ email, person: await personByEmail(context.db.sql, email) }))
  const told = await whoMaySee(context, thread, await Promise.all(named))
  return told.length > 0 || managers?.length === 0 ? told : whoMaySee(context, thread, await staffOf(context, thread))
}

async function managersOf(context: Context, thread: StoredThread, occasions: readonly Occasion[]): Promise<Manager[]> {
  const managers = new Map<string, Manager>()
  for (const policy of context.moderation.policies.covering(thread)) {
    if (!occasions.some((occasion) => wantsMail(policy, occasion))) continue
    for (const manager of await managersUnder(context, thread, policy)) managers.set(manager.email, manager)
  }
  return [...managers.values()].filter(({ person }) => !person?.banned)
}

function composeFor(context: Context, { email, person }: Manager, item: QueueItem, occasion: Occasion): Promise<Mail> {
  const locale = context.catalogue.negotiate(person?.locale ?? undefined)
  const t = context.catalogue.translator(locale)
  const params = { name: item.author.name, title: titleOf(item.thread) }
  const link = (decision: Link['decision'], label: string): { href: string; label: string } => {
    const token = context.tokens.seal('manager', { commentId: item.id, decision, email } satisfies Link, LINK_MS)
    return { href: `${context.url}/moderate/${token}`, label: t(`moderation.mail.${label}`) }
  }
  const view = { href: permalink(context, item.id), label: t('moderation.mail.view') }
  const [button, ...links] = {
    new: [view, link('remove', 'remove')],
    held: [link('approve', 'approve'), link('remove', 'remove')],
    reported: [link('remove', 'remove'), link('approve', 'keep'), view],
  }[occasion]
  const why =
    occasion === 'reported'
      ? item.reports.notes.map((note) => t('moderation.mail.note', { note }))
      : item.reasons.map((reason) => `${reasonInWords(t, reason)}.`)
  const data = {
    text: [t(`moderation.mail.${occasion}.text`, params), ...why].join(' '),
    quote: { html: portableHtml(item.html), text: plainText(item.html) },
    button,
    links,
    note: t('moderation.mail.footer'),
  }
  const subject = t(`moderation.mail.${occasion}.subject`, params)
  return context.mailer.compose(['mail/moderation', 'mail/notice'], data, { to: email, subject, locale })
}

/** Sends nothing about a comment that has been dealt with meanwhile, and nothing to its own writer. */
export async function mailManagers(context: Context, commentId: number, occasion: Occasion): Promise<void> {
  const [item] = await describeComments(context, [{ id: commentId }])
  if (item?.status !== (occasion === 'held' ? 'pending' : 'published')) return
  if (occasion === 'reported' ? item.reports.count === 0 : item.reasons.includes(AWAITS_AKISMET)) return
  const managers = await managersOf(context, item.thread, [occasion])
  const others = managers.filter(({ person }) => occasion !== 'new' || person?.id !== item.author.id)
  const mails = await Promise.all(others.map((manager) => composeFor(context, manager, item, occasion)))
  await context.db.write((tx) => context.mailer.queue(tx, ...mails))
}

export type OpenedLink = CommentEvent & {
  decision: Link['decision']
  by: Actor
  openedAt: number
  refusal?: MoothallError
}

/** Changes nothing. The link is good only while its recipient is still a manager. */
export async function openManagerLink(context: Context, token: string): Promise<OpenedLink> {
  const openedAt = Date.now()
  const opened = context.tokens.unseal<Link>('manager', token)
  const found = opened && !opened.expired ? await loadComment(context, opened.payload.commentId) : undefined
  const managers = found ? await managersOf(context, found.thread, OCCASIONS) : []
  const manager = managers.find(({ email }) => email === opened?.payload.email)
  if (!opened || !found || !manager) {
    const message = 'This link is incomplete or no longer good. The admin pages have every comment.'
    throw new MoothallError('invalid_manager_link', message, { status: 404 })
  }
  const { decision } = opened.payload
  const link = { ...found, decision, openedAt, by: manager.person ?? { id: null, name: manager.email } }
  // A mail is about a held or published comment, so any other status is a later decision, which the link must not undo.
  const { id, status } = found.comment
  if (status !== 'spam' && (status !== 'removed' || decision === 'remove')) return link
  const { reasons } = await reviewOf(context.db.sql, id)
  return { ...link, refusal: reasons.includes(WITHDRAWN) ? deletedByWriter() : decidedMeanwhile() }
}

export async function followManagerLink(context: Context, link: OpenedLink, seenAt = link.openedAt): Promise<void> {
  const { comment, thread, decision, by, refusal } = link
  if (refusal) throw refusal
  await context.db.write((tx) => applyDecision(context, tx, { id: comment.id, thread, decision, by, seenAt }))
}
