import type { Caller } from '../../../http/index.ts'
import { Piece } from '../../../http/joined-body.ts'
import { giveWay } from '../../../platform/give-way.ts'
import { Trace } from '../../../platform/templates/index.ts'
import type { Context } from '../context.ts'
import { type CommentView, type ListedComment, listComments, presentComments, type Thread } from '../index.ts'
import { type BoxData, type BoxOptions, boxOfViews } from './box.ts'
import { itemMaker } from './list.ts'

/** The variables that a comment's template has only as part of a whole box. */
const SURROUNDINGS = ['form', 'box', 'comments', 'forloop', 'block']
/** For frames, and for comments as those who voted on them see them. */
const SPARE_BYTES = 100_000

/** How one comment looks to one reader. Readers whose views have the same `kind` see the same. */
export interface OwnView {
  view: CommentView
  kind?: string
}

/** The box without its comments. A string marks a gap. */
export interface Frame {
  parts: (Piece | string)[]
  trace: Trace
  length: number
}

/**
 * One page of one version of a thread, in pieces from which each reader's copy is joined. It is made for a visitor,
 * apart from `list.signedIn`, so it holds nothing of anyone's.
 */
export class SharedPage {
  readonly listed: ListedComment[]
  readonly data: BoxData
  readonly views: CommentView[]
  /** Of the comments' template. */
  readonly trace = new Trace()
  readonly #visitor: Caller<Context>
  /** All the comments, and where each starts. */
  #bytes = Buffer.alloc(0)
  readonly #starts = [0]
  readonly #runs = new Map<string, Piece>()
  readonly #variants = new Map<string, Piece>()
  readonly #frames = new Map<string, Frame>()
  #spare = SPARE_BYTES

  private constructor(visitor: Caller<Context>, listed: ListedComment[], views: CommentView[], data: BoxData) {
    this.#visitor = visitor
    this.listed = listed
    this.views = views
    this.data = data
  }

  static async render(
    visitor: Caller<Context>,
    thread: Thread,
    options: BoxOptions,
    signedIn: boolean,
  ): Promise<SharedPage> {
    const { context, viewer } = visitor
    const page = await listComments(context, thread, viewer, options)
    const views = await presentComments(context, thread, viewer, page.comments)
    const data = boxOfViews(visitor, thread, page, views, options)
    data.list.signedIn = signedIn
    const shared = new SharedPage(visitor, page.comments, views, data)
    const items: Buffer[] = []
    let length = 0
    for (const comment of data.comments) {
      const item = await shared.#renderItem(comment)
      length += item.length
      items.push(item)
      shared.#starts.push(length)
    }
    shared.#bytes = Buffer.concat(items)
    shared.#spare += length
    return shared
  }

  /** About the most memory that it takes, once it has all its pieces. */
  get weight(): number {
    return 8 * this.#bytes.length + 3 * SPARE_BYTES
  }

  /** False if a host's template for a comment reads the form, or anything else beyond that comment. */
  get isUsable(): boolean {
    return !SURROUNDINGS.some((name) => this.trace.read.has(name)) && !this.trace.dependsOn(this.trace)
  }

  /** All the comments, given those that look different to this reader by their place on the page. */
  async piecesOfItems(own: Map<number, OwnView>): Promise<Piece[]> {
    const pieces: Piece[] = []
    const places = [...own.keys()]
    // Halving gives runs that readers have in common, wherever their own comments are.
    const ranges: [from: number, to: number][] = [[0, this.listed.length]]
    for (let range = ranges.pop(); range; range = ranges.pop()) {
      const [from, to] = range
      const followsShared = from > 0 && !own.has(from - 1)
      const middle = (from + to) >> 1
      if (!places.some((place) => place >= from && place < to)) pieces.push(this.#run(from, to, followsShared))
      else if (to - from > 1) ranges.push([middle, to], [from, middle])
      else pieces.push(await this.#variant(from, own.get(from) as OwnView, followsShared))
    }
    return pieces
  }

  /** `key` holds all that the frame depends on. */
  async frame(key: string, render: () => Promise<Frame>): Promise<Frame> {
    const known = this.#frames.get(key)
    if (known) return known
    const frame = await render()
    if (this.#hasRoomFor(frame.length)) this.#frames.set(key, frame)
    return frame
  }

  #slice(from: number, to: number): Buffer {
    return this.#bytes.subarray(this.#starts[from], this.#starts[to])
  }

  #run(from: number, to: number, followsShared: boolean): Piece {
    const key = `${from} ${to} ${followsShared}`
    const piece =
      this.#runs.get(key) ?? new Piece(this.#slice(from, to), followsShared ? this.#slice(from - 1, from) : undefined)
    this.#runs.set(key, piece)
    return piece
  }

  async #variant(place: number, { view, kind }: OwnView, followsShared: boolean): Promise<Piece> {
    const key = `${place} ${followsShared} ${kind}`
    const known = this.#variants.get(key)
    if (known) return known
    const bytes = await this.#renderItem(itemMaker(this.#visitor, this.data.thread)(view))
    const piece = new Piece(bytes, followsShared ? this.#slice(place - 1, place) : undefined)
    if (kind !== undefined && this.#hasRoomFor(bytes.length)) this.#variants.set(key, piece)
    return piece
  }

  #hasRoomFor(bytes: number): boolean {
    this.#spare -= bytes
    return this.#spare >= 0
  }

  async #renderItem(comment: CommentView): Promise<Buffer> {
    const { context, viewer } = this.#visitor
    const { thread, list } = this.data
    await giveWay()
    return Buffer.from(
      await context.templates.html(list.itemTemplate ?? '', { thread, list, comment }, viewer.locale, this.trace),
    )
  }
}
