import { z } from 'zod'
import { assemble, type Body, type Header } from './assemble.ts'
import { MAX_FORM_MIB, type PostedForm, readPostedForm } from './posted-form.ts'
import { malformed, type Provider, parseHint, requireBasicAuth } from './provider.ts'

const text = z.string().optional().catch(undefined)
const charsetsByField = z.record(z.string(), text)
const envelopeShape = z.object({ to: z.array(z.string()).optional(), from: text })
// The documentation has only `filename`, but some files come with only `name`.
const attachmentInfo = z.record(z.string(), z.object({ filename: text, name: text, type: text, 'content-id': text }))

function splitHeaders(block: string): Header[] {
  return block.split(/\r?\n(?![ \t])/).flatMap((line): Header[] => {
    const colon = line.indexOf(':')
    return colon > 0 ? [[line.slice(0, colon), line.slice(colon + 1)]] : []
  })
}

async function fromFields(form: PostedForm): Promise<Buffer> {
  if (!form.get('headers') && !form.get('from')) throw malformed('it has neither email nor headers')
  const { default: iconv } = await import('iconv-lite')
  const charsets = parseHint(charsetsByField, form.text('charsets')) ?? {}
  const files = parseHint(attachmentInfo, form.text('attachment-info')) ?? {}

  function body(name: string): Body | undefined {
    const field = form.get(name)
    return field && { content: field.content, charset: charsets[name] }
  }

  function decoded(name: string): string | undefined {
    const { content, charset = 'utf-8' } = body(name) ?? {}
    return content && iconv.decode(content, iconv.encodingExists(charset) ? charset : 'utf-8')
  }

  // These three fields are already decoded, which the same lines among the raw headers may not be.
  const isUnreadable = ([name, value]: Header): boolean =>
    /^(?:from|to|subject)$/i.test(name) && value.includes('\ufffd')
  return assemble({
    headers: splitHeaders(decoded('headers') ?? '').filter((header) => !isUnreadable(header)),
    fallbacks: { From: decoded('from'), To: decoded('to'), Subject: decoded('subject') },
    text: body('text'),
    html: body('html'),
    attachments: form.matching(/^attachment\d+$/).map(([name, field]) => ({
      content: field.content,
      filename: files[name]?.filename || files[name]?.name || field.filename,
      contentType: files[name]?.type || field.contentType,
      contentId: files[name]?.['content-id'],
    })),
  })
}

export const sendgrid: Provider = {
  // SendGrid has no status that means "never", and takes only a 2xx as the end of a delivery.
  refusal: 200,
  maxMib: MAX_FORM_MIB,
  admit: requireBasicAuth,
  async read(request) {
    const form = await readPostedForm(request)
    const envelope = parseHint(envelopeShape, form.text('envelope')) ?? {}
    const raw = form.get('email')?.content ?? (await fromFields(form))
    return { raw, recipients: envelope.to, sender: envelope.from }
  },
}
