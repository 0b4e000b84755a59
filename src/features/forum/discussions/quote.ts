import { asMarkdown, isMailMarkup, plainText, readableText, withoutSpoilers } from '../../../platform/markup/index.ts'
import type { Comment } from '../../comments/index.ts'
import { peopleById } from '../../people/index.ts'
import type { Caller } from '../context.ts'

function quotedText({ context }: Caller, comment: Comment): string {
  if (comment.markup === 'markdown') return comment.source.replace(/^#!.*\n/, '')
  const text = isMailMarkup(comment.markup)
    ? readableText(comment, { folded: false })
    : plainText(withoutSpoilers(comment.html))
  return context.settings.markup.default === 'markdown' ? asMarkdown(text) : text
}

/** The start of an answer to a comment. It mentions the writer, so they hear of it in a flat group too. */
export async function quoteOf(caller: Caller, comment: Comment, { nameOnly = false } = {}): Promise<string> {
  const { context, viewer } = caller
  const writer = (await peopleById(context.db.sql, [comment.authorId ?? ''])).get(comment.authorId ?? '')
  const name = writer?.handle ? `@${writer.handle}` : comment.authorName
  if (nameOnly) return `${name} `
  const lines = quotedText(caller, comment).trim().split('\n')
  const heading = context.catalogue.translator(viewer.locale)('forum.quote.heading', { name })
  return `${heading}\n\n${lines.map((line) => `> ${line}`.trimEnd()).join('\n')}\n\n`
}
