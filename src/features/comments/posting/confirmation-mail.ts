import type { Tx } from '../../../platform/db/index.ts'
import { specific } from '../../../platform/templates/index.ts'
import type { Context } from '../context.ts'
import type { Thread } from '../threads/thread.ts'
import type { Draft } from './draft.ts'
import { CONFIRMATION_DAYS, CONFIRMATION_MS, type LinkMarks, sealDraft } from './sealed-draft.ts'

/** What to call a thread in a sentence. */
export function titleOf(thread: Thread): string {
  return thread.title || (thread.url ?? `${thread.type} ${thread.key}`)
}

/** Gives the step that queues the mail. It quotes nothing, or anyone could have us send their words to anyone. */
export async function prepareConfirmation(
  context: Context,
  draft: Draft,
  to: string,
  marks: LinkMarks,
): Promise<(tx: Tx) => Promise<void>> {
  const { thread, locale } = draft
  const t = context.catalogue.translator(locale)
  const { link, keep } = sealDraft(context, draft, marks)
  const title = titleOf(thread)
  const data = {
    thread,
    text: t('confirm.mail.text', { title }),
    button: { href: link, label: t('confirm.mail.button') },
    links: thread.url ? [{ href: thread.url, label: t('mail.openPage') }] : [],
    note: t('confirm.mail.note', { count: CONFIRMATION_DAYS }),
  }
  const envelope = { to, locale, subject: t('confirm.mail.subject', { title }) }
  const mail = await context.mailer.compose(specific('mail', 'confirm', thread.type), data, envelope)
  return async (tx) => {
    await keep(tx)
    await context.mailer.queueUrgent(tx, mail, CONFIRMATION_MS)
  }
}
