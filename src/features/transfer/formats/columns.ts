import { MoothallError } from '../../../platform/errors/index.ts'
import { repairControlReferences } from '../../../platform/markup/index.ts'
import type { BodyMarkup, CommentRecord, Sink, Status } from '../importing/records.ts'
import { type DateOrder, parseDate } from '../input/dates.ts'
import { isTrue, type ReadOptions, toInstant } from './format.ts'

/** The documented columns, each with the other names it goes by. */
const COLUMNS = {
  id: ['commentid'],
  parent_id: ['parent', 'commentparent', 'replyto', 'inreplyto'],
  url: ['pageurl', 'page', 'posturl', 'path', 'permalink', 'uri'],
  identifier: [],
  target_type: ['objecttype'],
  target_key: ['objectkey', 'objectid'],
  title: ['pagetitle', 'posttitle'],
  name: ['author', 'authorname', 'commentauthor', 'username', 'nick'],
  email: ['authoremail', 'commentauthoremail', 'emailaddress', 'mail'],
  website: ['authorurl', 'authorwebsite', 'commentauthorurl'],
  ip: ['ipaddress', 'authorip', 'commentauthorip'],
  created_at: ['date', 'created', 'commentdate', 'datetime', 'timestamp'],
  edited_at: ['edited'],
  status: ['state', 'approved', 'commentapproved'],
  body: ['text', 'comment', 'content', 'message', 'commentcontent'],
  markup: [],
  type: ['commenttype'],
  likes: [],
  dislikes: [],
  pinned: [],
} as const

export type Column = keyof typeof COLUMNS
export type Row = Partial<Record<Column, string>>
/** Goes through a file's rows from the start. A row that cannot be read is undefined. */
export type RowScan = (take: (row: Row | undefined, line: number) => void) => Promise<void>

const fold = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '')

/** Which of these names stands for each column. A documented name beats its alternatives. */
export function matchColumns(names: readonly string[]): [Column, number][] {
  const folded = names.map(fold)
  return Object.entries(COLUMNS).flatMap(([column, others]): [Column, number][] => {
    const index = [fold(column), ...others].map((name) => folded.indexOf(name)).find((found) => found >= 0)
    return index === undefined ? [] : [[column as Column, index]]
  })
}

export function hasRequiredColumns(columns: [Column, number][]): boolean {
  const has = (...names: Column[]): boolean => columns.some(([column]) => names.includes(column))
  return has('body') && has('url', 'identifier', 'target_key')
}

const STATUSES: [Status, RegExp][] = [
  ['published', /^(published|approved|public|true|yes|1)$/i],
  ['pending', /^(pending|unapproved|hold|held|waiting|false|no|0)$/i],
  ['spam', /^spam$/i],
  ['removed', /^(removed|deleted|trash)$/i],
]
const MARKUPS: readonly BodyMarkup[] = ['markdown', 'html', 'linebreaks']
const NOTHING = /^(null|none|nan|n\/a|#n\/a|\\N|-)$/i

const present = (cell: string | undefined): string | undefined => (cell && !NOTHING.test(cell) ? cell : undefined)

function statusOf(cell: string): Status | undefined {
  const word = cell.normalize('NFKC').replace(/\.$/, '')
  return STATUSES.find(([, words]) => words.test(word))?.[0]
}

/** Spreadsheets and data frames write the number 1234 as 1234.0 or 1,234. */
function plainNumber(cell: string | undefined): string | undefined {
  if (!cell || /^\d+$/.test(cell)) return cell || undefined
  const whole = present(cell)
    ?.replace(/[０-９]/g, (digit) => digit.normalize('NFKC'))
    .replace(/^(\d+)[.,]0{1,2}$/, '$1')
  return whole && /^\d{1,3}([,.'\s]\d{3})+$/.test(whole) ? whole.replace(/\D/g, '') : whole
}

/** Finds the one order of day and month in which most of the file's dates exist. */
async function settleDateOrder(name: string, scan: RowScan): Promise<DateOrder> {
  let lead = 0
  let doubtful: { line: number; value: string } | undefined
  await scan((row, line) => {
    const value = row?.created_at ?? ''
    if (/^\d{4}/.test(value)) return
    const [dayFirst, monthFirst] = [parseDate(value, 'dmy')?.wallClock, parseDate(value, 'mdy')?.wallClock]
    if (dayFirst === monthFirst) return
    if (monthFirst === undefined) lead++
    else if (dayFirst === undefined) lead--
    // Nobody writes the month first with dots.
    else if (!/^\d+\. ?\d+\./.test(value)) doubtful ??= { line, value }
  })
  if (lead !== 0 || !doubtful) return lead < 0 ? 'mdy' : 'dmy'
  const message = `${name}, line ${doubtful.line}: "${doubtful.value}" could have the day or the month first. Pass --date-order dmy or --date-order mdy.`
  const params = { onPage: 'dateOrder', file: name, value: doubtful.value }
  throw new MoothallError('import_ambiguous', message, { params })
}

class UnsettledOrder extends Error {}

function pageOf(row: Row, sink: Sink): string | undefined {
  const [url, identifier, type, key] = [row.url, row.identifier, row.target_type, row.target_key].map(present)
  if (!url && !identifier && !(type && key)) return undefined
  const id = JSON.stringify([url, identifier, type, key])
  sink.page(id, {
    url,
    identifier,
    type,
    key: key?.replace(/^(\d+)\.0$/, '$1'),
    title: present(row.title && repairControlReferences(row.title)),
  })
  return id
}

function commentOf(
  row: Row,
  { createdAt, editedAt, status }: Pick<CommentRecord, 'createdAt' | 'editedAt' | 'status'>,
  sink: Sink,
  options: ReadOptions,
): CommentRecord {
  const parentId = plainNumber(row.parent_id)
  const type = row.type?.toLowerCase()
  return {
    id: plainNumber(row.id),
    parentId: parentId === '0' ? undefined : parentId,
    page: pageOf(row, sink),
    createdAt,
    editedAt,
    status,
    body: row.body ?? '',
    markup: MARKUPS.find((markup) => markup === row.markup?.toLowerCase()) ?? options.markup ?? 'markdown',
    link: type === 'pingback' || type === 'trackback' ? type : undefined,
    name: row.name,
    email: present(row.email),
    website: present(row.website),
    ip: present(row.ip),
    likes: Number(plainNumber(row.likes)) || 0,
    dislikes: Number(plainNumber(row.dislikes)) || 0,
    pinned: isTrue(row.pinned),
  }
}

/** Reads rows of the documented columns, whichever format held them. */
export async function readRows(name: string, scan: RowScan, sink: Sink, options: ReadOptions): Promise<void> {
  let order = options.dateOrder
  let taken = 0

  function dateOf(cell: string | undefined): number | undefined {
    if (!cell) return undefined
    if (!order && !/^\d{4}/.test(cell)) throw new UnsettledOrder()
    return toInstant(parseDate(cell, order), sink, options)
  }

  function take(row: Row, where: string): void {
    const [written, state] = [present(row.created_at), plainNumber(row.status)]
    const [createdAt, editedAt] = [dateOf(written), dateOf(present(row.edited_at))]
    const status = state ? statusOf(state) : 'published'
    if (!row.body && status !== 'removed') sink.skip('no text', where)
    else if (!status) sink.skip('unknown status', `${where}: "${state}"`)
    else if (written && createdAt === undefined) sink.skip('unreadable date', `${where}: "${written}"`)
    else sink.comment(commentOf(row, { createdAt, editedAt, status }, sink, options))
  }

  function takeTheRest(): Promise<void> {
    let seen = 0
    return scan((row, line) => {
      if (seen++ < taken) return
      if (row) take(row, `${name}, line ${line}`)
      else sink.skip('unreadable record', `${name}, line ${line}`)
      taken++
    })
  }

  // Most files start their dates with the year, and are read only once.
  try {
    await takeTheRest()
  } catch (error) {
    if (!(error instanceof UnsettledOrder)) throw error
    order = await settleDateOrder(name, scan)
    await takeTheRest()
  }
}
