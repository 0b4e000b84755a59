import { createHash } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { deleteInBatches } from '../../platform/db/index.ts'
import { DAY_MS } from '../../platform/time.ts'
import { decrypt, encrypt } from '../../platform/tokens/index.ts'
import type { Call } from '../call.ts'
import type { Context } from '../context.ts'

/** How long a second tap can follow the first, and how long it waits for the first to end. */
const SECOND_TAP_MS = 60_000
const POLL_MS = 50

interface Answer {
  status: number
  headers: [string, string][]
  body: string
  personId: string | undefined
  at: number
}

const sha256 = (data: string | Buffer): Buffer => createHash('sha256').update(data).digest()

/** True for just one of any number of requests that bring the same id. */
async function claim({ db }: Context, id: string): Promise<boolean> {
  const unanswered = { ciphertext: null, expires_at: Date.now() + SECOND_TAP_MS }
  const claimed = await db.sql
    .insertInto('mh_form_answers')
    .values({ id, ...unanswered })
    .onConflict((row) => row.column('id').doUpdateSet(unanswered).where('mh_form_answers.expires_at', '<=', Date.now()))
    .returning('id')
    .execute()
  return claimed.length > 0
}

async function keep(call: Call, id: string, key: Buffer, response: Response): Promise<void> {
  const { status } = response
  const headers = [...response.headers, ...call.headers]
  const body = await response.clone().text()
  const answer: Answer = { status, headers, body, personId: call.viewer.person?.id, at: Date.now() }
  // Reloading a page that answered a form sends the form again, however much later. A redirect spares it that.
  const expires_at = Date.now() + (response.headers.has('location') ? SECOND_TAP_MS : DAY_MS)
  const ciphertext = encrypt(key, Buffer.from(JSON.stringify(answer)))
  await call.context.db.sql
    .updateTable('mh_form_answers')
    .set({ ciphertext, expires_at })
    .where('id', '=', id)
    .execute()
}

/** Waits while another request with this id is at work. Gives nothing once this request holds the claim. */
async function earlierAnswer(context: Context, id: string, key: Buffer): Promise<Answer | undefined> {
  const row = context.db.sql.selectFrom('mh_form_answers').selectAll().where('id', '=', id)
  for (; ; await sleep(POLL_MS)) {
    const earlier = await row.where('expires_at', '>', Date.now()).executeTakeFirst()
    if (earlier?.ciphertext) return JSON.parse(String(decrypt(key, earlier.ciphertext)))
    if (!earlier && (await claim(context, id))) return undefined
  }
}

/**
 * A form with `{% once %}` that is sent again, unchanged, gets its first answer. A browser drops the first answer at the
 * second tap, so cookies are repeated too. They are kept encrypted, with a key that only the form itself gives.
 */
export async function answerOnce(call: Call, work: () => Promise<Response>): Promise<Response> {
  const { context, typed, viewer } = call
  if (!typed.get('once')) return work()
  const key = sha256(context.tokens.digest('form', [call.url.href, String(typed)]))
  const id = sha256(key).toString('base64url')

  const earlier = await earlierAnswer(context, id, key)
  if (earlier) {
    // The first tap may itself have signed in or out. Later, the answer is for the same person alone.
    const isTheirs = Date.now() - earlier.at < SECOND_TAP_MS || earlier.personId === viewer.person?.id
    return isTheirs ? new Response(earlier.body || null, earlier) : work()
  }

  let response: Response | undefined
  try {
    response = await work()
    return response
  } finally {
    const release = context.db.sql.deleteFrom('mh_form_answers').where('id', '=', id)
    await (response && response.status < 400 ? keep(call, id, key, response) : release.execute()).catch((err) =>
      context.log.error({ err }, "A form's answer could not be kept"),
    )
  }
}

export function sweepFormAnswers({ db }: Context): Promise<unknown> {
  return deleteInBatches(db, 'mh_form_answers', (row) => row('expires_at', '<', Date.now()))
}
