import type { Tx } from '../../platform/db/index.ts'
import { networkOf } from '../../platform/limits/index.ts'
import { mailboxOf } from '../../platform/mailer/index.ts'
import type { Viewer } from '../../platform/viewer/index.ts'
import type { Context } from './context.ts'
import { MAILED_LINK_MS } from './tickets.ts'

type Purpose = 'signIn' | 'signUp' | 'reset' | 'exists' | 'address'
type LinkMail = { to: string; locale: string; href: string }

/** Spent before anything is looked up, so that a refusal tells nothing of who has an account. */
export async function limitMail({ limits }: Context, viewer: Viewer, email: string): Promise<void> {
  await limits.spend('signIn', networkOf(viewer.ip))
  await limits.spend('mail', mailboxOf(email))
}

/** It holds no text that its sender chose, since anyone can have it sent to anyone. */
export async function queueAccountMail(context: Context, tx: Tx, purpose: Purpose, mail: LinkMail): Promise<void> {
  const { to, locale, href } = mail
  const t = context.catalogue.translator(locale)
  const say = (part: string): string => t(`accounts.mail.${purpose}.${part}`, { site: context.settings.name })
  const data = { text: say('text'), button: { href, label: say('button') }, note: t('accounts.mail.note') }
  const templates = [`mail/accounts/${purpose}`, 'mail/notice']
  const composed = await context.mailer.compose(templates, data, { to, locale, subject: say('subject') })
  await context.mailer.queueUrgent(tx, composed, MAILED_LINK_MS)
}
