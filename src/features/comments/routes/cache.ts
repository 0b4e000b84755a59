import { LRUCache } from 'lru-cache'
import { answerJoined, type Piece } from '../../../http/joined-body.ts'
import { GUEST_HEADER } from '../../../http/origins.ts'
import { PreparedBody } from '../../../http/prepared-body.ts'
import { offerReplay } from '../../../http/response-cache.ts'
import type { Call } from '../context.ts'
import { isUnchanged, seesPublicView, type Thread } from '../index.ts'

const VARY = `Accept-Encoding, Accept-Language, Origin, Cookie, Authorization, ${GUEST_HEADER}`
/** A shared cache may keep the bytes, but asks each time: a writer must see their comment at once. */
const SHARED = { 'cache-control': 'public, no-cache', vary: VARY }
const PERSONAL = { 'cache-control': 'private, no-cache', vary: VARY }
const ENTRY_BYTES = 1000
/** An entry that nobody asks for in this time is dropped. */
const UNUSED_MS = 3 * 60_000

interface Weighed {
  /** Its size in memory, in bytes. */
  readonly weight: number
}

interface Entry {
  stamp: string
  value: Promise<Weighed>
}

/** What readers share, kept until the thread's version rises. Permission is checked before it is asked. */
export class PageCache {
  readonly #entries: LRUCache<string, Entry> | undefined

  constructor(megabytes: number) {
    if (megabytes === 0) return
    const maxSize = Math.ceil(megabytes * 2 ** 20)
    this.#entries = new LRUCache({ maxSize, ttl: UNUSED_MS, ttlAutopurge: true, updateAgeOnGet: true })
  }

  /**
   * `variant` holds whatever else the body depends on. For a reader who sees more than a visitor, `join` may give the
   * same text as `render` from pieces that are remembered.
   */
  async answer(
    call: Call,
    thread: Thread,
    variant: unknown[],
    type: string,
    render: () => Promise<string>,
    join?: () => Promise<Piece[] | undefined>,
  ): Promise<Response> {
    const { context, request } = call
    const shared = await seesPublicView(context, thread, call.viewer)
    const pieces = !shared && this.#entries && thread.id !== null && (await join?.())
    if (pieces) return answerJoined(request, pieces, type, PERSONAL)

    const prepare = async (): Promise<PreparedBody> => new PreparedBody(await render(), type)
    const prepared = await (shared ? this.remember(thread, [call.path, ...variant], prepare) : prepare())
    const response = await prepared.answer(request, shared ? SHARED : PERSONAL)
    // A host may know its users by any header, and its objects change without our hearing of it.
    if (shared && this.#entries && thread.id !== null && !thread.object && !context.settings.identify) {
      const stored = { ...thread, id: thread.id }
      const isCurrent = (): Promise<boolean> => isUnchanged(context, stored)
      if (response.status === 200) offerReplay(response, { bytes: await prepared.bytesFor(request), isCurrent })
    }
    return response
  }

  /** `make` must give the same for everyone who asks with this `variant`. */
  remember<Value extends Weighed>(thread: Thread, variant: unknown[], make: () => Promise<Value>): Promise<Value> {
    const { id, version, open, rules, identifier, url, title, object } = thread
    const entries = this.#entries
    if (!entries || id === null) return make()
    const key = [id, ...variant].join(' ')
    // Time, the request and the host's objects change these without raising the version.
    const stamp = `${version} ${open} ${identifier} ${url} ${title} ${object ? JSON.stringify(rules) : ''}`
    const known = entries.get(key)
    if (known?.stamp === stamp) return known.value as Promise<Value>

    // Readers who arrive during the rendering share it.
    const entry = { stamp, value: make() }
    entries.set(key, entry, { size: ENTRY_BYTES })
    entry.value.then(
      ({ weight }) => entries.peek(key) === entry && entries.set(key, { ...entry }, { size: weight + ENTRY_BYTES }),
      () => entries.delete(key),
    )
    return entry.value
  }
}
