import { createHash } from 'node:crypto'
import { MoothallError } from '../../../platform/errors/index.ts'
import { PLAIN_MAIL } from '../../../platform/markup/index.ts'
import { looksLikeMbox, splitMbox } from '../../inbox/folders/index.ts'
import { endingOf, MAX_MESSAGE_BYTES, type Message, readMessage, voteOf } from '../../inbox/reading/index.ts'
import type { Reader } from '../formats/format.ts'
import type { Input } from '../importing/inputs.ts'
import type { Stage } from '../importing/stage.ts'
import { digestOf } from '../importing/thread-order.ts'
import { truncated } from '../input/source.ts'
import { ancestorsOf, listTagOf, senderOf } from './archive-message.ts'
import { archiveTextOf } from './archive-text.ts'
import { madeUpId } from './made-up-id.ts'
import { writerOf } from './rewritten-sender.ts'

const HEADER_LINE = /^[\w-]+:/
const MAX_ANCESTORS = 100
const MAX_COUNTED_TAGS = 1000

export function looksLikeMail(head: string): boolean {
  if (looksLikeMbox(Buffer.from(head.slice(0, 4096)))) return true
  const headers = head.split(/\r?\n\r?\n/, 1)[0] ?? ''
  return HEADER_LINE.test(headers) && /^from:/im.test(headers) && /^(date|message-id|subject):/im.test(headers)
}

/** Each message of a real mbox names its own encoding. Pipermail's text names none, and is all in the list's. */
async function* bytesOf(input: Input, encodingChosen: boolean): AsyncGenerator<Buffer> {
  const head = (await input.source.head(256 * 1024)).toString('latin1')
  const namesOwn = !head.slice(0, 8).includes('\0') && /^content-type:.*charset/im.test(head)
  if (!namesOwn || encodingChosen) for await (const chunk of (await input.text()).chunks()) yield Buffer.from(chunk)
  else if (head.includes('\n')) yield* input.source.bytes()
  // Mail programs for the classic Mac OS end each line with a carriage return alone.
  else
    for await (const chunk of input.source.bytes())
      yield Buffer.from(chunk.map((byte) => (byte === 0x0d ? 0x0a : byte)))
}

/** Stages each message as a page of its own. Which of them start discussions is decided once all have been read. */
export class MailReader implements Reader<Input> {
  readonly #stage: Stage
  readonly #encodingChosen: boolean
  readonly #tags = new Map<string, number>()
  #messages = 0

  constructor(stage: Stage, encodingChosen: boolean) {
    this.#encodingChosen = encodingChosen
    this.#stage = stage
    stage.define(`
      create table mail (
        id text primary key, envelope text, subject text, ancestors text, from_name text, sender text, ending text,
        text text, body text);
      create table attachments (id text, name text, quoted integer, content blob);
      create index attachments_by_id on attachments (id)`)
  }

  /** The "[list-name]" that the list put in most subjects. */
  get listTag(): string | undefined {
    return [...this.#tags].find(([, count]) => count > 1 && count >= this.#messages * 0.8)?.[0]
  }

  async read(input: Input): Promise<void> {
    if (!input.isMbox) {
      const chunks: Buffer[] = []
      let size = 0
      for await (const chunk of bytesOf(input, this.#encodingChosen)) {
        size += chunk.length
        chunks.push(chunk)
        if (size > MAX_MESSAGE_BYTES) break
      }
      return this.#take(Buffer.concat(chunks), null, input.source.name)
    }
    let cutAt: number | undefined
    let endsMidLine = false
    for await (const { raw, date, line } of splitMbox(bytesOf(input, this.#encodingChosen), MAX_MESSAGE_BYTES)) {
      const where = `${input.source.name}, line ${line}`
      endsMidLine = raw.at(-1) !== 0x0a && raw.length <= MAX_MESSAGE_BYTES
      cutAt = raw.at(-1) === 0x0a || raw.includes('\n\n') || raw.includes('\n\r\n') ? undefined : line
      if (cutAt === undefined) await this.#take(raw, date, where)
      else this.#stage.skip('unreadable record', where)
    }
    if (cutAt !== undefined) throw truncated(input.source.name, `in the headers of the message at line ${cutAt}`)
    // An editor may have dropped the last line end, so this is no proof.
    if (endsMidLine) this.#stage.note('endsMidLine', { file: input.source.name })
  }

  async #take(raw: Buffer, received: Date | null, where: string): Promise<void> {
    try {
      this.#stageMessage(await readMessage(raw), raw, received)
    } catch (error) {
      if (!(error instanceof MoothallError)) throw error
      this.#stage.skip(error.code === 'mail_too_large' ? 'too long' : 'unreadable record', where)
    }
  }

  #stageMessage(message: Message, raw: Buffer, received: Date | null): void {
    const stage = this.#stage
    const sender = senderOf(message)
    const author = writerOf(message, sender)
    const createdAt = (message.date ?? received)?.getTime()
    const writer = digestOf(author.email ?? author.name)
    if (message.reaction) {
      const kind = voteOf(message.reaction)
      if (message.inReplyTo) stage.reaction({ commentId: message.inReplyTo, author: writer, kind, createdAt })
      stage.skip('not a comment')
      return
    }
    const envelope = digestOf(sender.name, createdAt)
    const seen = stage.sql<string>('select envelope from mail where id = ?').pluck()
    let id =
      message.messageId ?? (createdAt ? madeUpId(envelope, message) : createHash('sha1').update(raw).digest('hex'))
    // Some programs give every message the same id.
    if ((seen.get(id) ?? envelope) !== envelope) id += `#${envelope}`
    if (seen.get(id)) {
      stage.skip('repeated in the files')
      return
    }

    const ancestors = JSON.stringify(ancestorsOf(message).slice(0, MAX_ANCESTORS))
    const body = archiveTextOf(message)
    const text = body.plain ?? message.text
    const ending = endingOf(text.split('\n'))
    const insert = stage.sql('insert into mail values (?, ?, ?, ?, ?, ?, ?, ?, ?)')
    insert.run(id, envelope, message.subject, ancestors, sender.name, writer, ending, text, JSON.stringify(body))
    for (const { filename, quoted, content } of message.attachments) {
      stage.sql('insert into attachments values (?, ?, ?, ?)').run(id, filename, Number(quoted), content)
    }
    stage.page(id, {})
    // The text is replaced once the parent is known. Until then it serves to refuse a message that is too long.
    stage.comment({ id, page: id, createdAt, status: 'published', body: message.reply, markup: PLAIN_MAIL, ...author })

    this.#messages++
    const tag = listTagOf(message.subject)
    if (tag && (this.#tags.has(tag) || this.#tags.size < MAX_COUNTED_TAGS))
      this.#tags.set(tag, (this.#tags.get(tag) ?? 0) + 1)
  }
}
