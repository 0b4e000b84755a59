import { commentsFrom } from '../../comments/index.ts'
import { answeredTexts, MAX_ANSWERED, MAX_ANSWERED_LENGTH } from '../../inbox/posting/answered.ts'
import { type CommentText, commentText } from '../../inbox/reading/index.ts'
import type { Context } from '../context.ts'
import { MAX_BODY_CHARACTERS, type Stage } from '../importing/stage.ts'
import { originKey } from '../importing/thread-order.ts'
import type { ArchiveText } from './archive-text.ts'
import { MAIL } from './plan-discussions.ts'

// An ending is the list's footer once this many people have it, in this many messages or else in half of all.
const FOOTER_SENDERS = 3
const FOOTER_MESSAGES = 30

/** Gives staged messages their text. That waits until all are read, since it depends on what each one answers. */
export class StagedTexts {
  readonly #context: Context
  readonly #stage: Stage
  readonly #endings: Set<string>
  readonly #forwardedLabel: string

  constructor(context: Context, stage: Stage) {
    this.#context = context
    this.#stage = stage
    const shared = `select ending from mail where ending is not null group by ending
      having count(distinct sender) >= ? and count(*) >= min(?, (select count(*) from mail) / 2)`
    this.#endings = new Set(stage.sql<string>(shared).pluck().all(FOOTER_SENDERS, FOOTER_MESSAGES))
    this.#forwardedLabel = context.catalogue.translator(context.catalogue.negotiate())('mailText.forwarded')
  }

  /** `parentId` is undefined for a message that starts a discussion. */
  async of(id: string, parentId: string | undefined): Promise<CommentText> {
    const select = 'select body, ancestors from mail where id = ?'
    const row = this.#stage.sql<{ body: string; ancestors: string }>(select).get(id)
    const { appendix, ...mail }: ArchiveText = JSON.parse(row?.body ?? '')
    return commentText(mail, {
      answered: parentId === undefined ? [] : await this.#answered(parentId, JSON.parse(row?.ancestors ?? '')),
      forwardedLabel: this.#forwardedLabel,
      maxLength: MAX_BODY_CHARACTERS,
      archive: { starts: parentId === undefined, endings: this.#endings, appendix },
    })
  }

  async #answered(parentId: string, ancestors: string[]): Promise<string[]> {
    const textOf = this.#stage.sql<string>('select substr(text, 1, ?) from mail where id = ?').pluck()
    const ids = [...new Set([parentId, ...ancestors])].slice(0, MAX_ANSWERED)
    const texts = ids.map((id) => textOf.get(MAX_ANSWERED_LENGTH, id))
    if (texts[0] !== undefined) return texts.filter((text) => text !== undefined)
    const { sql } = this.#context.db
    const stored = commentsFrom(sql, originKey(MAIL, parentId)).select(['id', 'path'])
    return answeredTexts(sql, await stored.executeTakeFirst())
  }
}
