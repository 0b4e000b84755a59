import { Comment, File } from '../../src/index.ts'
import { field } from '../../src/models/index.ts'

// The data sets hold rows of these, so their names and fields may only be added to.
class Review extends Comment.subtype('review', {
  fields: { headline: field.text(), rating: field.integer({ min: 1, max: 5 }) },
}) {}

class Minutes extends File.subtype('minutes', { fields: { secretary: field.text({ default: '' }) } }) {
  static mimeTypes = ['application/pdf']
  static readFields = () => ({ secretary: 'Zoë' })
}

/** The settings of a host that has a comment type and a file type of its own. */
export const HOST_TYPES = {
  commentTypes: [Review],
  types: { 'shop.item': { commentType: 'review', confirmEmail: false } },
  files: { types: [Minutes] },
}
