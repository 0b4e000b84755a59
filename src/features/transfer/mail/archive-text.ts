import { decodeHeader, type MailText, type Message, mailTextOf } from '../../inbox/reading/index.ts'

const NEXT_PART = /^-{10,} ?[^\n-]{1,40} ?-{10,}[ \t]*\n(?=[^\n]*\n(?:[^\n]+\n){0,5}URL ?: )/im
const HTML_DROPPED = /^[> \t]*\[\[alternative HTML version deleted\]\][ \t]*$/gm

export interface ArchiveText extends MailText {
  /** A line for each attachment that the archive keeps elsewhere. */
  appendix: string[]
}

export interface ScrubbedFile {
  name: string
  url: string
}

/** Pipermail leaves a notice in place of each attachment, with the address where it keeps the file. */
export function splitNotices(text: string): { main: string; files: ScrubbedFile[] } {
  const [main = '', ...notices] = text.split(NEXT_PART)
  const files = notices.flatMap((notice) => {
    const url = /^URL ?: <?(https?:[^\s<>]+)/im.exec(notice)?.[1]
    const name = /^Name: (.+)/m.exec(notice)?.[1]?.trim()
    if (!url || /pgp-signature|pkcs7-signature/.test(notice) || (!name && /\.html?$/.test(url))) return []
    return { name: name && name !== 'not available' ? decodeHeader(name) : url.replace(/.*\//, ''), url }
  })
  return { main, files }
}

/** A message's text without what the archive wrote into it. */
export function archiveTextOf(message: Message): ArchiveText {
  const { main, files } = splitNotices(message.plain ?? '')
  const plain = message.plain === null ? null : main.replace(HTML_DROPPED, '')
  return { ...mailTextOf(message), plain, appendix: files.map(({ name, url }) => `${name} <${url}>`) }
}
