import { randomUUID } from 'node:crypto'
import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Sql, Tx } from '../../../platform/db/index.ts'
import { DAY_MS } from '../../../platform/time.ts'
import type { Context } from '../context.ts'

const PIECE_BYTES = 2 ** 19

/**
 * Stores a large message a piece at a time, ahead of the transaction in `work` that gives it an owner.
 * A small one gets no key, and goes into its own row.
 */
export async function withPieces<Result>(
  context: Context,
  raw: Buffer,
  work: (key: string | undefined) => Promise<Result>,
): Promise<Result> {
  if (raw.length <= PIECE_BYTES) return work(undefined)
  const key = randomUUID()
  try {
    for (let position = 0; position < raw.length; position += PIECE_BYTES) {
      const piece = { key, position, stored_at: Date.now(), bytes: raw.subarray(position, position + PIECE_BYTES) }
      await context.db.sql.insertInto('mh_mail_pieces').values(piece).execute()
    }
    return await work(key)
  } finally {
    // If this fails too, the sweep finds them.
    await dropUnusedPieces(context, key).catch(() => {})
  }
}

/** Gives undefined for a message that is not stored in pieces. */
export async function joinPieces(sql: Sql, id: number): Promise<Buffer | undefined> {
  const keys = sql.selectFrom('mh_mail_piece_keys').innerJoin('mh_mail_messages', 'id', 'mh_mail_piece_keys.message_id')
  const found = await keys.select(['key', 'size']).where('id', '=', id).executeTakeFirst()
  if (!found) return undefined
  const raw = Buffer.alloc(found.size)
  const pieces = sql.selectFrom('mh_mail_pieces').select('bytes').where('key', '=', found.key)
  for (let position = 0; position < raw.length; ) {
    const { bytes } = await pieces.where('position', '=', position).executeTakeFirstOrThrow()
    raw.set(bytes, position)
    position += bytes.length
    await nextTurn()
  }
  return raw
}

/** Call it in the transaction that deletes these messages, before it does. */
export async function releasePieces({ jobs }: Context, tx: Tx, ids: number[]): Promise<void> {
  const keys = await tx.selectFrom('mh_mail_piece_keys').select('key').where('message_id', 'in', ids).execute()
  await jobs.enqueue(tx, 'inbox.dropPieces', ...keys)
}

/** The copies of a message for several recipients share their pieces. */
export async function dropUnusedPieces({ db }: Context, key: string): Promise<void> {
  if (await db.sql.selectFrom('mh_mail_piece_keys').select('key').where('key', '=', key).executeTakeFirst()) return
  const pieces = db.sql.selectFrom('mh_mail_pieces').select('position').where('key', '=', key)
  // The first goes last, since the sweep looks for it.
  for (const { position } of await pieces.orderBy('position', 'desc').execute()) {
    await db.sql.deleteFrom('mh_mail_pieces').where('key', '=', key).where('position', '=', position).execute()
  }
}

/** Removes what a killed process left without an owner. */
export async function sweepPieces(context: Context): Promise<void> {
  const unused = await context.db.sql
    .selectFrom('mh_mail_pieces as piece')
    .leftJoin('mh_mail_piece_keys as owner', 'owner.key', 'piece.key')
    .select('piece.key')
    .where('position', '=', 0)
    .where('owner.key', 'is', null)
    .where('stored_at', '<', Date.now() - DAY_MS)
    .execute()
  for (const { key } of unused) await dropUnusedPieces(context, key)
}
