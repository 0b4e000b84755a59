import { z } from 'zod'
import { optional, rowId } from '../../../http/index.ts'
import { HTML_MAIL, isMailMarkup } from '../../../platform/markup/index.ts'
import { editComment, findEditable } from '../changing/edit.ts'
import { fieldValues } from '../posting/fields.ts'
import { formFields } from '../routes/form.ts'
import { COMMENT_API, commentAction } from './comment-action.ts'

export const edit = commentAction({
  name: 'edit',
  summary: 'Edit a comment. A guest sends the Moothall-Guest header that they posted with',
  access: 'anyone',
  input: z.looseObject({
    id: rowId,
    body: optional(z.string()).describe(
      'In the markup that the comment has, unless its first line names another. A comment that came by mail stays as typed. Left out, it stays.',
    ),
    fields: optional(z.record(z.string(), z.unknown())).describe("A custom comment type's own values."),
  }),
  current: async ({ context, viewer }, { id }) => ({ body: (await findEditable(context, id, viewer)).comment.source }),
  async run({ context, viewer }, { id, ...changes }) {
    const body = 'body' in changes ? changes.body : (await findEditable(context, id, viewer)).comment.source
    return editComment(context, viewer, id, { ...changes, body })
  },
  api: { method: 'PATCH', path: COMMENT_API },
  async panel(call, { comment }) {
    // A refused edit comes back even when the time for editing is over, so that its words are not lost.
    if (!call.problem) await findEditable(call.context, comment.id, call.viewer)
    const fields = formFields(call, comment.type, fieldValues(call.context, comment))
    const { source: body, markup } = comment
    return { body, fields, asTyped: isMailMarkup(markup), withTags: markup === HTML_MAIL }
  },
})
