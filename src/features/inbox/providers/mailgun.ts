import { createHmac } from 'node:crypto'
import { z } from 'zod'
import { assemble, type Body } from './assemble.ts'
import { type Field, MAX_FORM_MIB, type PostedForm, readPostedForm } from './posted-form.ts'
import { malformed, type Provider, parseHint, parseJson, sameSecret, unproved } from './provider.ts'

/** Mailgun tries again for eight hours. */
export const SIGNATURE_LIFETIME_MS = 12 * 3_600_000

const MESSAGE_SUBTYPE = /^(?:rfc822|global.*|delivery-status|feedback-report|disposition-notification)$/
const FILES_LEFT_BEHIND =
  'A message from Mailgun was stored without its files, as the route uses store(). Change it to forward().'

const headerPairs = z.array(z.tuple([z.string(), z.unknown()]))
const fieldsByContentId = z.record(z.string(), z.string())

/** The signature covers these two fields and not the message, so each may be used only once. */
function signedNonce(form: PostedForm, signingKey: string): string {
  const timestamp = form.text('timestamp') ?? ''
  const signed = timestamp + (form.text('token') ?? '')
  if (!sameSecret(form.text('signature') ?? '', createHmac('sha256', signingKey).update(signed).digest('hex'))) {
    throw unproved("The signature is wrong. Check that the setting holds Mailgun's HTTP webhook signing key.")
  }
  if (Math.abs(Date.now() - Number(timestamp) * 1000) <= SIGNATURE_LIFETIME_MS) return signed
  throw unproved("The signature is too old. Check this server's clock.")
}

/** A header with parameters may come as [value, parameters]. */
function headerText(value: unknown): string {
  if (!Array.isArray(value)) return String(value)
  const parameters = Object.entries(Object(value[1])).map(([name, text]) => `${name}=${JSON.stringify(text)}`)
  return [value[0], ...parameters].join('; ')
}

/** A body in several stretches, as around a picture, has a field for each. */
function bodyOf(form: PostedForm, name: RegExp): Body {
  const stretches = form.matching(name).map(([, { content }]) => content.toString())
  return { content: Buffer.from(stretches.join('\n')) }
}

/** Any other part without a file name comes as `body-<subtype>`. A bounce's report is one. */
function otherParts(form: PostedForm): Field[] {
  return form.matching(/^body-(?!plain$|html$)/).map(([name, { content }]) => {
    const subtype = name.slice('body-'.length)
    return { content, contentType: `${MESSAGE_SUBTYPE.test(subtype) ? 'message' : 'text'}/${subtype}` }
  })
}

function fromFields(form: PostedForm): Buffer {
  if (!form.get('body-plain') && !form.get('body-html')) throw malformed('it has neither body-mime nor body-plain')
  const headers = parseJson(headerPairs, form.text('message-headers') ?? '[]', 'message-headers')
  const contentIds = parseHint(fieldsByContentId, form.text('content-id-map')) ?? {}
  const idOf = new Map(Object.entries(contentIds).map(([id, field]) => [field, id]))
  const files = form.matching(/^attachment-\d+$/).map(([name, field]) => ({ ...field, contentId: idOf.get(name) }))
  return assemble({
    headers: headers.map(([name, value]) => [name, headerText(value)]),
    fallbacks: {
      From: form.text('from') ?? form.text('sender'),
      To: form.text('recipient'),
      Subject: form.text('subject'),
      'Message-ID': form.text('Message-Id'),
    },
    text: bodyOf(form, /^body-plain$/),
    html: bodyOf(form, /^body-html$/),
    attachments: [...otherParts(form), ...files],
  })
}

export const mailgun: Provider = {
  refusal: 406,
  maxMib: MAX_FORM_MIB,
  async read(request, signingKey) {
    const form = await readPostedForm(request)
    return {
      nonce: signedNonce(form, signingKey),
      raw: form.get('body-mime')?.content ?? fromFields(form),
      recipients: form.text('recipient')?.split(','),
      sender: form.text('sender'),
      warning: parseHint(z.array(z.unknown()), form.text('attachments'))?.length ? FILES_LEFT_BEHIND : undefined,
    }
  },
}
