import { setImmediate as nextTurn } from 'node:timers/promises'
import { MoothallError } from '../../../platform/errors/index.ts'
import { normalEmail } from '../../../platform/mailer/index.ts'
import { cleanLine } from '../../../platform/markup/index.ts'
import { commentsFrom, MAX_NAME_LENGTH } from '../../comments/index.ts'
import { MARKDOWN, type Repair, type RepairReport, storeRepair } from '../../inbox/posting/repair.ts'
import type { Context } from '../context.ts'
import { openInputs } from '../importing/inputs.ts'
import type { AuthorRecord } from '../importing/records.ts'
import { Stage } from '../importing/stage.ts'
import { Tally } from '../importing/tally.ts'
import { originKey } from '../importing/thread-order.ts'
import type { NamedFile } from '../input/source.ts'
import { MailReader } from './mail-reader.ts'
import { MAIL } from './plan-discussions.ts'
import { StagedTexts } from './staged-texts.ts'

export interface RepairOptions {
  dryRun?: boolean | undefined
  encoding?: string | undefined
}

interface Staged {
  number: number
  id: string
  created: number | null
  /** The name in `From`, which may be the list's. */
  from_name: string | null
}

/** The comments that imports made of a message as Markdown, in any group. Live mail has no version 0. */
function damagedCopies({ db }: Context, { id, created }: Staged) {
  const copies = commentsFrom(db.sql, originKey(MAIL, id))
    .leftJoin('mh_comments as parent', 'parent.id', 'comment.parent_id')
    .select(['comment.id', 'comment.thread_id as threadId', 'comment.site', 'comment.edited_at', 'comment.author_name'])
    .select(['comment.parent_id', 'parent.origin_key as parentKey'])
    .where('comment.markup', '=', MARKDOWN)
    .where('comment.published_version', '=', 0)
  // Another message may have the same Message-ID.
  return (created === null ? copies : copies.where('comment.created_at', '=', created)).execute()
}

/** Only where the comment still has the name that the list gave it. */
function restoredAuthor({ name, email = '' }: AuthorRecord, fromName: string, storedName: string): Repair['author'] {
  if (!name || name === fromName || storedName !== cleanLine(fromName, MAX_NAME_LENGTH)) return undefined
  return { authorName: cleanLine(name, MAX_NAME_LENGTH), authorEmail: normalEmail(email) ?? null }
}

async function repairStaged(context: Context, stage: Stage, dryRun: boolean): Promise<RepairReport> {
  const report = { dryRun, repaired: 0, edited: 0, unreadable: 0 }
  const texts = new StagedTexts(context, stage)
  const select =
    'select number, id, created, from_name from comments join mail using (id) where number > ? order by number'
  const after = stage.sql<Staged>(select)
  for (let staged = after.get(0); staged; staged = after.get(staged.number)) {
    for (const comment of await damagedCopies(context, staged)) {
      if (comment.edited_at !== null) {
        report.edited++
        continue
      }
      const parentId = comment.parent_id === null ? undefined : (comment.parentKey?.slice(`${MAIL}:`.length) ?? '')
      const text = await texts.of(staged.id, parentId)
      const author = restoredAuthor(stage.content(staged.number), staged.from_name ?? '', comment.author_name)
      report[dryRun || (await storeRepair(context, { ...text, comment, author })) ? 'repaired' : 'edited']++
    }
    await nextTurn()
  }
  return report
}

/** Reads an archive again, and replaces the text of the comments that an earlier release made of it. It adds none. */
export async function repairArchive(
  context: Context,
  files: NamedFile[],
  options: RepairOptions = {},
): Promise<RepairReport> {
  const inputs = await openInputs(files, options.encoding)
  if (inputs[0].format !== 'mail') {
    const message = `${inputs[0].source.name} is not a mail archive. Name the mbox or Maildir that was imported.`
    throw new MoothallError('invalid_option', message)
  }
  const stage = new Stage(new Tally())
  try {
    const reader = new MailReader(stage, options.encoding !== undefined)
    for (const input of inputs) await reader.read(input)
    stage.seal()
    return await repairStaged(context, stage, options.dryRun ?? false)
  } finally {
    stage.close()
  }
}
