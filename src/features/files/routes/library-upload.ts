import { z } from 'zod'
import { answerOnce } from '../../../http/forms/once.ts'
import { checkbox, parseInput } from '../../../http/index.ts'
import { isStaff } from '../../../platform/viewer/index.ts'
import type { Call } from '../context.ts'
import { Access, type File, saveFileAs } from '../index.ts'
import { receiveFiles } from './uploads.ts'

const MAX_FILES_AT_ONCE = 500

// The folder is checked before any of the body is read, so it cannot be in it.
const formFields = z.object({ public: checkbox, folder: z.never('it belongs in the query').optional() })

/** Adds the request's files to a folder, all or none. */
export async function uploadToLibrary(
  call: Call,
  { folder: folderId, public: makePublic = false }: { folder: number | null; public?: boolean },
  answer: (files: File[]) => Response | Promise<Response>,
): Promise<Response> {
  const { context, viewer } = call
  const access = await Access.load(context.db.sql, viewer, folderId)
  access.requireAdd('file', folderId)
  if (!isStaff(viewer)) await context.limits.spend('upload', viewer.person?.id)

  const limits = { maxBytes: context.settings.files.maxBytes, maxFiles: MAX_FILES_AT_ONCE }
  return receiveFiles(call, limits, (staged) => {
    const isPublic = parseInput(formFields, Object.fromEntries(call.typed)).public || makePublic
    // A second tap is the same form with the same files, which is known only now that they have arrived.
    for (const { sha256, name } of staged) call.typed.append('files', `${sha256} ${name}`)
    return answerOnce(call, async () => {
      const files = await context.db.write(async (tx) => {
        const saved: File[] = []
        for (const each of staged) saved.push(await saveFileAs(context, tx, viewer, each, { folderId, isPublic }))
        return saved
      })
      return answer(files)
    })
  })
}
