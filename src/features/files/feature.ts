import type { Feature } from '../../http/index.ts'
import type { Tx } from '../../platform/db/index.ts'
import type { Person } from '../../platform/viewer/index.ts'
import { checkFiles } from './check.ts'
import type { Context } from './context.ts'
import { File } from './file.ts'
import { fileUrl } from './find.ts'
import { fileLibrary } from './library.ts'
import { removePictures } from './remove.ts'
import { pictureRoutes, removePicture } from './routes/account-picture.ts'
import { browseRoute } from './routes/admin/browse.ts'
import { changeRoutes } from './routes/admin/changes.ts'
import { detailRoutes } from './routes/admin/detail.ts'
import { clipboardRoutes } from './routes/clipboard.ts'
import { fileApiRoutes } from './routes/file-api.ts'
import { folderRoutes } from './routes/folders.ts'
import { ruleRoutes } from './routes/rules.ts'
import { servePicture, servingRoutes } from './routes/serve.ts'
import { sweepClaims } from './storage/claims.ts'
import { sweepScratchFiles } from './storage/incoming.ts'

async function filesOfPerson(context: Context, { id: ownerId }: Person): Promise<object> {
  const files = await context.files.models.query(File).where({ ownerId }).orderBy('id').all()
  return {
    files: files.map((file) => ({
      name: file.name,
      size: file.size,
      url: fileUrl(context, file),
      createdAt: file.createdAt,
    })),
  }
}

function forgetPictures(context: Context, tx: Tx, { person }: { person: Person }): Promise<void> {
  return removePictures(context, tx, person.id)
}

export const files = {
  routes: [servingRoutes, fileApiRoutes, folderRoutes, clipboardRoutes, ruleRoutes, pictureRoutes].flat(),
  adminSections: [
    { id: 'files', label: 'files.title', access: 'staff', routes: [browseRoute, ...changeRoutes, ...detailRoutes] },
  ],
  chores: [sweepClaims, sweepScratchFiles],
  check: checkFiles,
  steps: { filesOfPerson, fileLibrary, servePicture, removePicture, forgetPictures },
} satisfies Feature<Context>
