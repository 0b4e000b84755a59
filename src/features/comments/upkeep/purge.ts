import { setImmediate as nextTurn } from 'node:timers/promises'
import { MoothallError } from '../../../platform/errors/index.ts'
import type { Context } from '../context.ts'
import { eraseThreadToEnd } from '../threads/erase.ts'
import { threadsById } from '../threads/find.ts'

const THREADS_AT_ONCE = 200

/** Erases the threads of one type whose objects its loader no longer finds. Gives their keys. */
export async function purgeOrphans(context: Context, type: string, { dryRun = false } = {}): Promise<string[]> {
  if (!context.comments.targetTypes.get(type)?.load) {
    const message = `The type "${type}" has no loader that could say which of its objects are gone.`
    throw new MoothallError('unknown_type', message)
  }
  const purged: string[] = []
  const ofType = context.db.sql.selectFrom('mh_threads').select('id').where('type', '=', type)
  const batch = ofType.orderBy('id').limit(THREADS_AT_ONCE)
  for (let after: number | undefined = 0; after !== undefined; ) {
    const ids: number[] = (await batch.where('id', '>', after).execute()).map(({ id }) => id)
    for (const thread of (await threadsById(context, ids)).values()) {
      if (thread.object) continue
      if (!dryRun) await eraseThreadToEnd(context, thread.id)
      purged.push(thread.key)
    }
    after = ids.at(-1)
    await nextTurn()
  }
  return purged
}
