export { asMarkdown } from './as-markdown.ts'
export { readableText } from './as-text.ts'
export {
  escapeTags,
  HTML_MAIL,
  isMailMarkup,
  type MailMarkup,
  type MailSection,
  PLAIN_MAIL,
  writeSections,
} from './source.ts'
