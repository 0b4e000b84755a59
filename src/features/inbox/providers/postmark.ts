import { z } from 'zod'
import { assemble } from './assemble.ts'
import { readRequest } from './posted-form.ts'
import { malformed, type Provider, parseJson, requireBasicAuth } from './provider.ts'

/** Beside `RawEmail`, every attachment comes a second time. */
const MAX_REQUEST_MIB = 96

const text = z.string().nullish()
// The "Check" button of Postmark's settings sends Data where real mail has Content.
const attachment = z.object({ Name: text, ContentType: text, ContentID: text, Content: text, Data: text })

const inbound = z.object({
  RawEmail: text,
  OriginalRecipient: text,
  From: text,
  FromName: text,
  FromFull: z.object({ Email: text, Name: text }).nullish(),
  To: text,
  Cc: text,
  ReplyTo: text,
  Subject: text,
  Date: text,
  TextBody: text,
  HtmlBody: text,
  RecordType: text,
  Headers: z.array(z.object({ Name: z.string(), Value: z.string() })).nullish(),
  Attachments: z.array(attachment).nullish(),
})

function fromFields(mail: z.output<typeof inbound>): Buffer {
  const address = mail.FromFull?.Email ?? mail.From
  if (!address) throw malformed('it has neither RawEmail nor From')
  const name = mail.FromFull?.Name ?? mail.FromName
  return assemble({
    headers: (mail.Headers ?? []).map(({ Name, Value }) => [Name, Value]),
    fallbacks: {
      From: name ? `"${name.replace(/["\\]/g, '\\$&')}" <${address}>` : address,
      To: mail.To,
      Cc: mail.Cc,
      'Reply-To': mail.ReplyTo,
      Subject: mail.Subject,
      Date: mail.Date,
    },
    text: { content: Buffer.from(mail.TextBody ?? '') },
    html: { content: Buffer.from(mail.HtmlBody ?? '') },
    attachments: (mail.Attachments ?? []).map((file) => ({
      content: Buffer.from(file.Content ?? file.Data ?? '', 'base64'),
      filename: file.Name ?? undefined,
      contentType: file.ContentType ?? undefined,
      contentId: file.ContentID ?? undefined,
    })),
  })
}

export const postmark: Provider = {
  refusal: 403,
  maxMib: MAX_REQUEST_MIB,
  admit: requireBasicAuth,
  async read(request) {
    const mail = parseJson(inbound, (await readRequest(request, MAX_REQUEST_MIB)).toString(), 'its body')
    if ((mail.RecordType ?? 'Inbound') !== 'Inbound') throw malformed('it is not from the inbound webhook')
    const [first] = mail.Headers ?? []
    return {
      raw: mail.RawEmail ? Buffer.from(mail.RawEmail) : fromFields(mail),
      recipients: mail.OriginalRecipient ? [mail.OriginalRecipient] : undefined,
      sender: first?.Name.toLowerCase() === 'return-path' ? first.Value : undefined,
    }
  },
}
