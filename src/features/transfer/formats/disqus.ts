import { LRUCache } from 'lru-cache'
import type { CommentRecord, PageRecord, Sink, Status } from '../importing/records.ts'
import { decodeEntities } from '../input/html-text.ts'
import type { TextFile } from '../input/text-file.ts'
import { readXml } from '../input/xml.ts'
import type { XmlElement } from '../input/xml-element.ts'
import { withNamedMentions } from './disqus-markup.ts'
import { isTrue, type Reader, type TextFormat, utcDate } from './format.ts'

const OWN_TAGS = /^(disqus|post|thread|parent|id|message|author|createdat|ipaddress|is(spam|deleted|approved|closed))$/
/** Of names, and of comments that wait. Past it, a mention shows the username. */
const MAX_HELD_CHARACTERS = 5_000_000

const sizeOfName = (name: string, username: string): number => name.length + username.length

/** A reference holds Disqus's own id in an attribute. Files made by other tools give the site's id as its text. */
function reference(element: XmlElement | undefined): string | undefined {
  return element?.attribute('id') ?? (element?.text.trim() || undefined)
}

function statusOf(post: XmlElement): Status {
  if (isTrue(post.field('isspam'))) return 'spam'
  if (isTrue(post.field('isdeleted'))) return 'removed'
  return isTrue(post.field('isapproved') ?? true) ? 'published' : 'pending'
}

function pageOf(thread: XmlElement): PageRecord {
  return {
    url: thread.field('link'),
    identifier: thread.field('id'),
    title: decodeEntities(thread.field('title')),
    publishedAt: utcDate(thread.field('createdat')),
    closed: isTrue(thread.field('isclosed')),
  }
}

function commentOf(post: XmlElement): CommentRecord {
  const author = post.find('author')
  return {
    id: post.attribute('id') ?? post.field('id'),
    parentId: reference(post.find('parent')),
    page: reference(post.find('thread')),
    createdAt: utcDate(post.field('createdat')),
    status: statusOf(post),
    body: post.field('message') ?? '',
    markup: 'html',
    name: author?.field('name') ?? author?.field('username'),
    email: author?.field('email'),
    website: author?.field('link') ?? author?.field('url'),
    ip: post.field('ipaddress'),
  }
}

/** A mention may come before the comment that gives that person's name. Such a comment waits for the end. */
class DisqusReader implements Reader {
  readonly #sink: Sink
  readonly #names = new LRUCache<string, string>({ maxSize: MAX_HELD_CHARACTERS, sizeCalculation: sizeOfName })
  readonly #waiting: CommentRecord[] = []
  #waitingCharacters = 0

  constructor(sink: Sink) {
    this.#sink = sink
  }

  read(file: TextFile): Promise<void> {
    return readXml(file, {
      roots: ['disqus'],
      body: { name: 'message', own: OWN_TAGS },
      take: (element) => this.#take(element),
    })
  }

  finish(): void {
    for (const comment of this.#waiting.splice(0)) this.#give(comment, false)
  }

  #take(element: XmlElement): boolean {
    if (element.name === 'post') {
      this.#learnName(element.find('author'))
      this.#give(commentOf(element), this.#waitingCharacters < MAX_HELD_CHARACTERS)
    } else if (element.name === 'thread' && (element.find('link') || element.parent?.name === 'disqus')) {
      this.#learnName(element.find('author'))
      const id = element.attribute('id') ?? element.field('id')
      if (id) this.#sink.page(id, pageOf(element))
    } else return false
    return true
  }

  #learnName(author: XmlElement | undefined): void {
    const [username, name] = [author?.field('username')?.toLowerCase(), author?.field('name')]
    // Copied, since a piece of a string keeps the whole of it in memory: here a chunk of the file.
    if (username && name && !this.#names.has(username)) this.#names.set(...structuredClone([username, name] as const))
  }

  #give(comment: CommentRecord, mayWait: boolean): void {
    let knowsAll = true
    const body = withNamedMentions(comment.body, (username) => {
      const name = this.#names.get(username.toLowerCase())
      knowsAll &&= name !== undefined
      return name ?? username
    })
    if (knowsAll || !mayWait) this.#sink.comment({ ...comment, body })
    else {
      this.#waiting.push(structuredClone(comment))
      this.#waitingCharacters += JSON.stringify(comment).length
    }
  }
}

export const disqus: TextFormat = {
  name: 'disqus',
  recognises: (head) => /<(\w+:)?disqus[\s>]/.test(head.slice(0, 4096)),
  reader: (sink) => new DisqusReader(sink),
}
