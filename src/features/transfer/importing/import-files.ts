import { featureOff, MoothallError, systemCode } from '../../../platform/errors/index.ts'
import type { Translate } from '../../../platform/i18n/index.ts'
import { addBlocks } from '../../moderation/index.ts'
import type { Context } from '../context.ts'
import type { Reader, ReadOptions } from '../formats/format.ts'
import { issoReader } from '../formats/isso.ts'
import type { NamedFile } from '../input/source.ts'
import type { TextFile } from '../input/text-file.ts'
import { timeZone } from '../input/time-zone.ts'
import { importInstallation } from '../installation/import.ts'
import { MailReader } from '../mail/mail-reader.ts'
import { BatchWriter, type WriteOptions } from './batch-writer.ts'
import { type Input, openInputs } from './inputs.ts'
import { PageThreads } from './page-threads.ts'
import { readAddresses, readContentTypes } from './pairs.ts'
import { rewriter } from './rewrite.ts'
import { Stage } from './stage.ts'
import { type ImportReport, Tally } from './tally.ts'

const PROGRESS_INTERVAL_MS = 100

export interface Progress {
  /** Nothing is written until every file has been read. */
  step: 'reading' | 'storing'
  /** Of this step, from 0 to 1. */
  fraction: number
  comments: number
}

export interface ImportOptions extends Pick<ReadOptions, 'dateOrder' | 'markup'> {
  site?: string | undefined
  /** The slug of the group that mail goes into. */
  group?: string | undefined
  public?: boolean | undefined
  dryRun?: boolean | undefined
  /** Takes what a truncated file holds. */
  partial?: boolean | undefined
  /** Also takes comments that were erased for good, as after an import into the wrong place. */
  includeErased?: boolean | undefined
  encoding?: string | undefined
  timeZone?: string | undefined
  /** Each of these three is a list of pairs as they are typed: OLD=NEW, 16=blog.post, blog.post=/posts/{key}. */
  rewrite?: string[] | undefined
  contentType?: string[] | undefined
  address?: string[] | undefined
  /** The language of the report's notes. */
  locale?: string | undefined
  onProgress?(progress: Progress): void
}

async function readAll(
  inputs: Input[],
  read: (input: Input) => Promise<void>,
  tally: Tally,
  options: ImportOptions,
): Promise<void> {
  const total = inputs.reduce((sum, { source }) => sum + source.size, 0) || 1
  let done = 0
  for (const input of inputs) {
    const report = (): void =>
      options.onProgress?.({ step: 'reading', fraction: (done + input.source.position) / total, comments: tally.read })
    const timer = setInterval(report, PROGRESS_INTERVAL_MS)
    try {
      await read(input)
    } catch (error) {
      if (!options.partial || systemCode(error) !== 'import_truncated') throw error
      tally.note('partial', { file: input.source.name })
    } finally {
      clearInterval(timer)
    }
    done += input.source.size
  }
}

function readOptionsOf({ dateOrder, markup, contentType, address, timeZone: zone }: ImportOptions): ReadOptions {
  const names = { contentTypes: readContentTypes(contentType), addresses: readAddresses(address) }
  return { dateOrder, markup, ...names, timeZone: zone === undefined ? undefined : timeZone(zone) }
}

function textReader(first: Input, stage: Stage, options: ReadOptions): Reader<Input> {
  const reader: Reader<TextFile> | undefined = first.textFormat?.reader(stage, options)
  return {
    async read(input) {
      const file = await input.text()
      if (file.encoding.guessed) {
        stage.note('guessedEncoding', { file: file.name, encoding: file.encoding.name })
      }
      await reader?.read(file)
    },
    finish: () => reader?.finish?.(),
  }
}

async function importComments(
  context: Context,
  inputs: [Input, ...Input[]],
  stage: Stage,
  tally: Tally,
  options: ImportOptions,
  write: WriteOptions,
): Promise<void> {
  const site = options.site === undefined ? undefined : context.sites.get(options.site)
  const unusedRules = new Set(options.rewrite)
  const rewrite = rewriter(options.rewrite, (rule) => unusedRules.delete(rule))
  const readOptions = readOptionsOf(options)
  const reader: Reader<Input> = inputs[0].textFormat
    ? textReader(inputs[0], stage, readOptions)
    : { read: (input) => issoReader(stage).read(input.source) }
  await readAll(inputs, reader.read, tally, options)
  reader.finish?.()
  stage.seal()

  const threads = new PageThreads(context, stage, tally, rewrite)
  await threads.plan(site)
  if (threads.hasMerged && !write.dryRun) stage.note('howToSplit')
  for (const rule of unusedRules) stage.note('unusedOption', { option: `--rewrite ${rule}`, value: rule })
  await new BatchWriter(context, stage, tally, threads, write).writeAll()
  if (stage.blockedDomains.size > 0 && !write.dryRun) {
    const blocks = [...stage.blockedDomains].map((value) => ({ kind: 'domain' as const, value, site: site?.id }))
    const { added, invalid } = await context.db.write((tx) => addBlocks(tx, blocks))
    if (added > 0) stage.note('blocked', { count: added })
    if (invalid.length > 0) stage.note('invalidDomains', { domains: invalid.slice(0, 10).join(', ') })
  }
}

async function importMail(
  context: Context,
  inputs: Input[],
  stage: Stage,
  tally: Tally,
  options: ImportOptions,
  write: WriteOptions,
): Promise<void> {
  const reader = new MailReader(stage, options.encoding !== undefined)
  await readAll(inputs, (input) => reader.read(input), tally, options)
  stage.seal()
  const target = { slug: options.group ?? '', makePublic: options.public ?? false, listTag: reader.listTag }
  // It needs the forum, which other formats must not load.
  const { storeMail } = await import('../mail/store-mail.ts')
  await storeMail(context, stage, tally, target, write)
}

function checkOptions({ inbox }: Context, format: string, inputs: Input[], options: ImportOptions): void {
  const refuse = (message: string, onPage = ''): never => {
    throw new MoothallError('invalid_option', message, { params: { onPage } })
  }
  if (!inbox.forum && (format === 'mail' || options.group)) throw featureOff('forum')
  if (format === 'mail' && !options.group)
    refuse('A mail archive goes into a group. Name it with --group.', 'groupNeeded')
  if (format !== 'mail' && (options.group || options.public))
    refuse('--group and --public apply to mail archives only.', 'notMail')
  if (format !== 'moothall') return
  if (inputs.length > 1) refuse('An export is a whole installation. Import one at a time.')
  if (options.site || options.rewrite?.length)
    refuse('An export is imported as it is: --site and --rewrite do not apply.', 'wholeExport')
}

/** Imports files of one format, told from their content. It sends no mail and fires no event. */
export async function importFiles(
  context: Context,
  files: NamedFile[],
  options: ImportOptions = {},
  t: Translate = context.catalogue.translator(context.catalogue.negotiate(options.locale)),
): Promise<ImportReport> {
  const inputs = await openInputs(files, options.encoding)
  const { format } = inputs[0]
  checkOptions(context, format, inputs, options)
  const tally = new Tally()
  const dryRun = options.dryRun ?? false
  if (format === 'moothall') {
    await readAll(inputs, async (input) => importInstallation(context, await input.text(), tally, dryRun), tally, {
      onProgress: options.onProgress,
    })
    return tally.report(format, dryRun, t)
  }

  const write: WriteOptions = {
    // The same rows may come as CSV one day and as JSON Lines the next.
    source: format === 'jsonl' ? 'csv' : format,
    dryRun,
    includeErased: options.includeErased,
    afterBatch: () =>
      options.onProgress?.({ step: 'storing', fraction: tally.settled / tally.read, comments: tally.settled }),
  }
  const stage = new Stage(tally)
  try {
    await (format === 'mail' ? importMail : importComments)(context, inputs, stage, tally, options, write)
  } finally {
    stage.close()
  }
  return tally.report(format, dryRun, t)
}
