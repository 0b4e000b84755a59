import { z } from 'zod'
import type { Tx } from '../../platform/db/index.ts'
import { MoothallError } from '../../platform/errors/index.ts'
import type { Viewer } from '../../platform/viewer/index.ts'
import type { Draft, DraftEvent, PostInput } from '../comments/index.ts'
import {
  type File,
  filesById,
  getFile,
  matchesType,
  refuseIfLocatable,
  saveCopy,
  tooLarge,
  tooManyFiles,
  typeRefused,
} from '../files/index.ts'
import type { Context } from './context.ts'
import { FileComment } from './file-comment.ts'
import { link, ON_COMMENT, placeOf, postedWithoutFiles } from './links.ts'
import { checkMayAttach, findUploads } from './uploads.ts'

const FIELD = 'attachments'
const reference = z.union([z.string(), z.int()])
const references = z.union([z.array(reference), reference.transform((one) => [one])]).nullish()

async function libraryFile(context: Context, viewer: Viewer, id: number): Promise<File> {
  const { maxBytes, types } = context.settings.attachments
  const file = await getFile(context, viewer, id)
  if (file.size > maxBytes) throw tooLarge(file.name, maxBytes)
  if (types && !matchesType(types, file.mimeType)) throw typeRefused(file.name, file.mimeType)
  refuseIfLocatable(file)
  return file
}

async function uploadedFile(context: Context, token: string): Promise<File> {
  const [upload] = await findUploads(context, [token])
  if (upload) return upload.file
  throw new MoothallError('upload_expired', 'A file is no longer here. Send it again.', { field: FIELD })
}

/** `attachments` holds the tokens of uploads, and the ids of library files that the writer may read. */
export async function readAttachments(context: Context, draft: Draft, input: PostInput, viewer: Viewer): Promise<void> {
  // A form's file that was refused as it arrived.
  if (input.refusedFile instanceof MoothallError) throw input.refusedFile
  const parsed = references.safeParse(input[FIELD])
  if (!parsed.success) {
    throw new MoothallError('invalid_request', `"${FIELD}" is a list of upload tokens and file ids.`, { field: FIELD })
  }
  const given = new Set(parsed.data?.filter(Boolean))
  if (given.size === 0) return
  checkMayAttach(context, viewer, draft.via)
  const { maxFiles } = context.settings.attachments
  if (given.size > maxFiles) throw tooManyFiles(maxFiles)

  // A form that is sent again uploads its files again, so they are told apart by name and content.
  const ids = new Map<string, number>()
  for (const each of given) {
    const file = await (typeof each === 'number' ? libraryFile(context, viewer, each) : uploadedFile(context, each))
    ids.set(`${file.sha256} ${file.name}`, file.id)
  }
  draft.attachments = [...ids.values()]
  draft.identity.push(...[...ids.keys()].map((key) => context.tokens.digest('attachment', key)))
  draft.mayBeEmpty = true
  if (!draft.source && draft.type === 'comment') draft.type = FileComment.typeName
}

/** A waiting upload becomes the attachment. A library file, or one that another comment has, is copied. */
export async function storeAttachments(context: Context, tx: Tx, { comment, draft }: DraftEvent): Promise<void> {
  const ids = draft.attachments
  if (!ids) {
    postedWithoutFiles.add(comment)
    return
  }
  for (const file of (await filesById(context, ids, tx)).values()) {
    const waiting = file.keptBy === ON_COMMENT && !(await placeOf(tx, file))
    const details = { keptBy: ON_COMMENT, folderId: null, isPublic: false, ownerId: comment.authorId }
    await link(tx, comment.id, waiting ? file : await saveCopy(context, tx, file, details))
  }
}
