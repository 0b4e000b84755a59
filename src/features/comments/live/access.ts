import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Viewer } from '../../../platform/viewer/index.ts'
import { peopleById } from '../../people/index.ts'
import type { Context } from '../context.ts'
import type { Thread } from '../threads/thread.ts'
import { readableBy } from '../threads/visibility.ts'
import type { LiveReader } from './reader.ts'

/** Each check may be a query. Few at a time leave connections, and the event loop, to other requests. */
const CHECKS_AT_ONCE = 5
const PEOPLE_AT_ONCE = 100

/** Readers with the same key have the same rights. */
const keyOf = ({ options }: LiveReader): string => `${options.personId} ${options.onlySite}`

/** Those who may still read the thread. If a visitor may, that one check serves everyone. */
export async function stillAllowed(context: Context, thread: Thread, readers: LiveReader[]): Promise<Set<LiveReader>> {
  // A host's `canRead` may throw to refuse.
  const mayRead = (viewer: Viewer): Promise<boolean> =>
    readableBy(context, [thread], viewer).then(
      (readable) => readable.has(thread),
      () => false,
    )
  if (await mayRead({ locale: context.settings.locale })) return new Set(readers)

  const signedIn = readers.filter(({ options }) => options.personId)
  const unchecked = [...new Map(signedIn.map((reader) => [keyOf(reader), reader])).values()]
  const allowed = new Set<string>()
  while (unchecked.length > 0) {
    const batch = unchecked.splice(0, PEOPLE_AT_ONCE)
    const ids = batch.flatMap(({ options }) => options.personId ?? [])
    const people = await peopleById(context.db.sql, ids)
    async function check(reader: LiveReader): Promise<void> {
      const { personId = '', onlySite, locale } = reader.options
      if (await mayRead({ person: people.get(personId), onlySite, locale })) allowed.add(keyOf(reader))
    }
    while (batch.length > 0) {
      await Promise.all(batch.splice(0, CHECKS_AT_ONCE).map(check))
      await nextTurn()
    }
  }
  return new Set(signedIn.filter((reader) => allowed.has(keyOf(reader))))
}
