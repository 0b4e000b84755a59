import { type Expression, type SqlBool, sql } from 'kysely'
import type { Query } from '../../models/index.ts'
import { whereIn } from '../../platform/db/index.ts'
import { Access, type Actor } from './access.ts'
import type { Context } from './context.ts'
import { File, Image } from './file.ts'
import { getFile } from './find.ts'
import { searchWords } from './names.ts'

export const VIRTUAL_FOLDERS = ['unsorted', 'missing-data', 'attachments', 'duplicates', 'clipboard'] as const
export const FILE_ORDERS = ['name', 'newest', 'largest'] as const
const DEFAULT_LIMIT = 50

type VirtualFolder = (typeof VIRTUAL_FOLDERS)[number]

export interface FileFilter {
  /** A folder's id, or a virtual folder. Without it, every file. */
  folder?: number | VirtualFolder
  /** Words that must all occur in the name, description, alt text, caption or author. A folder is searched with all below it. */
  search?: string
  sort?: (typeof FILE_ORDERS)[number]
  limit?: number
  offset?: number
}

/** `Access.canOnFile('read', …)`, as SQL. */
function readable(access: Access, table: string): Expression<SqlBool> {
  if (access.isAdmin) return sql`1 = 1`
  const inFolder = whereIn(`${table}.folder_id`, access.folderIds('read'))
  return sql`(${sql.ref(`${table}.kept_by`)} is null and (${sql.ref(`${table}.owner_id`)} = ${access.personId} or ${inFolder}))`
}

function hasDuplicate(access: Access): Expression<SqlBool> {
  return sql`exists (select 1 from ${sql.table('mh_files')} as other where other.sha256 = ${sql.ref('mh_files.sha256')}
    and other.id <> ${sql.ref('mh_files.id')} and ${readable(access, 'other')})`
}

function inVirtualFolder(files: Query<File>, access: Access, folder: VirtualFolder): Query<File> {
  switch (folder) {
    case 'unsorted':
      return files.where({ folderId: null, keptBy: null })
    case 'attachments':
      return files.where('keptBy', 'is not', null)
    case 'duplicates':
      return files.where(hasDuplicate(access)).orderBy('size', 'desc').orderBy('sha256')
    case 'clipboard':
      return files.where(sql<SqlBool>`${sql.ref('mh_files.id')} in
        (select file_id from ${sql.table('mh_clipboard_items')} where person_id = ${access.personId})`)
    case 'missing-data':
      return files.where({ keptBy: null }).where((row) => {
        const uncredited = row(Image.ref('mustCreditAuthor'), '=', true).and(Image.ref('author'), '=', '')
        return row(Image.ref('altText'), '=', '').or(uncredited)
      })
  }
}

function queryFiles(context: Context, access: Access, { folder, search, sort }: FileFilter): Query<File> {
  const words = searchWords(search)
  const { models } = context.files
  let files = (words.length > 0 ? models.using(context.db.slowSql) : models)
    .query(File)
    .where(readable(access, 'mh_files'))
  if (typeof folder === 'string') files = inVirtualFolder(files, access, folder)
  else if (folder !== undefined) {
    const folders = [access.folder(folder), ...(words.length > 0 ? access.tree.descendants(folder) : [])]
    const ids = folders.map(({ id }) => id)
    files = files.where(whereIn('mh_files.folder_id', ids))
  }
  for (const word of words) {
    const pattern = `%${word.replace(/[!%_]/g, '!$&')}%`
    files = files.where(sql<SqlBool>`${sql.ref('mh_files.search_text')} like ${pattern} escape '!'`)
  }
  if (sort === 'newest') return files.orderBy('id', 'desc')
  return (sort === 'largest' ? files.orderBy('size', 'desc') : files.orderBy('sortName')).orderBy('id')
}

export interface FilePage {
  files: File[]
  total: number
}

export async function pageOfFiles(context: Context, access: Access, filter: FileFilter): Promise<FilePage> {
  const query = queryFiles(context, access, filter)
  const { limit = DEFAULT_LIMIT, offset = 0 } = filter
  return { files: await query.limit(limit).offset(offset).all(), total: await query.count() }
}

export async function listFiles(context: Context, actor: Actor, filter: FileFilter = {}): Promise<FilePage> {
  return pageOfFiles(context, await Access.load(context.db.sql, actor), filter)
}

/** The other files with the same content. */
export async function duplicatesOf(context: Context, actor: Actor, id: number): Promise<File[]> {
  const [{ sha256 }, access] = [await getFile(context, actor, id), await Access.load(context.db.sql, actor)]
  return queryFiles(context, access, {}).where({ sha256 }).where('id', '!=', id).all()
}

/** Every set of files with the same content, largest first. */
export async function allDuplicates(context: Context, actor: Actor): Promise<File[][]> {
  const files = queryFiles(context, await Access.load(context.db.sql, actor), { folder: 'duplicates' })
  const sets = new Map<string, File[]>()
  for (const file of await files.all()) if (!sets.get(file.sha256)?.push(file)) sets.set(file.sha256, [file])
  return [...sets.values()]
}
