import { uploadAttachment } from '../../../src/features/attachments/index.ts'
import { addComment, readPage } from '../../support/comments.ts'
import { signIn } from '../../support/people.ts'

/** Posts a comment with `{name: content}` attached, and gives the attachments as a visitor gets them. */
export async function attach(app, files) {
  const { viewer } = await signIn(app)
  const attachments = []
  for (const [name, content] of Object.entries(files))
    attachments.push((await uploadAttachment(app.context, viewer, { name, content })).token)
  await addComment(app, { viewer, attachments })
  return (await readPage(app)).comments[0].attachments
}
