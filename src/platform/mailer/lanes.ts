/** The kind of job, and the lane, for mail that a person is waiting for. */
export const URGENT_MAIL = 'mail.urgent'
/** The kind of job for any other mail that is already composed, and the lane for all work that sends it. */
export const BULK_MAIL = 'mail'

/**
 * Marks the handler of a job that calls `mailer.deliver`, or that queues many jobs which do. These share one lane,
 * which leaves a connection free for urgent mail.
 */
export function bulkMail<Handler extends object>(handler: Handler): Handler & { lane: string } {
  return Object.assign(handler, { lane: BULK_MAIL })
}
