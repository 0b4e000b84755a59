import { MoothallError } from '../../../platform/errors/index.ts'
import { setFlag } from '../../comments/index.ts'
import type { Context } from '../context.ts'
import type { Outcome } from '../messages/outcome.ts'
import { voteOf } from '../reading/index.ts'
import type { Destination } from './destination.ts'

export const UNCOUNTED: Outcome = { state: 'ignored', reason: 'reaction_uncounted' }

/** An emoji reaction is a vote, by the rules of the web. One that cannot count is not worth a mail in answer. */
export async function react(context: Context, emoji: string, destination: Destination): Promise<Outcome> {
  const { viewer, parent, mismatch, confirmFor } = destination
  if (!parent || mismatch || confirmFor) return UNCOUNTED
  try {
    await setFlag(context, viewer, parent.id, voteOf(emoji))
    return { state: 'ignored', reason: 'reaction' }
  } catch (error) {
    if (!(error instanceof MoothallError) || error.status >= 500 || error.retryAfterSeconds) throw error
    return UNCOUNTED
  }
}
