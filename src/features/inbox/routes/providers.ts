import { MoothallError } from '../../../platform/errors/index.ts'
import type { Context, Route } from '../context.ts'
import { whenArrived } from '../large/arrival.ts'
import { runTask } from '../large/reader.ts'
import { receive } from '../messages/store.ts'
import { type ProviderName, providers } from '../providers/index.ts'
import { limitedBody } from '../providers/posted-form.ts'

const WEBHOOKS: Record<string, ProviderName> = {
  '/mail/mailgun': 'mailgun',
  // Mailgun sends the raw message to an address that ends in "mime".
  '/mail/mailgun/mime': 'mailgun',
  '/groups/reply': 'mailgun',
  '/mail/postmark': 'postmark',
  '/mail/sendgrid': 'sendgrid',
}

/** Each provider reads the status in its own way: see `Provider.refusal`. */
async function answerWebhook(context: Context, name: ProviderName, request: Request): Promise<Response> {
  const secret = context.settings.inbox.webhooks[name]
  if (!secret) return new Response(`The setting "inbox.webhooks.${name}" is not set.\n`, { status: 404 })
  const provider = providers[name]
  try {
    provider.admit?.(request, secret)
    const webhook = { provider: name, contentType: request.headers.get('content-type') ?? '', secret }
    await whenArrived(context, limitedBody(request, provider.maxMib), async (body) => {
      const delivery = await runTask(context, 'readWebhook', body, webhook)
      await receive(context, name, delivery)
      if (delivery.warning) context.log.warn({}, delivery.warning)
    })
    return new Response('Stored.\n')
  } catch (error) {
    if (!(error instanceof MoothallError) || error.status >= 500) throw error
    context.log.warn({ code: error.code }, `A request to the ${name} webhook was refused: ${error.message}`)
    // A wrong secret can be corrected, so the provider is left to try again.
    const challenge = { status: 401, headers: { 'www-authenticate': 'Basic realm="mail"' } }
    const init = error.code === 'webhook_unproved' ? challenge : { status: provider.refusal }
    return new Response(`${error.message}\n`, init)
  }
}

export const providerRoutes: Route[] = Object.entries(WEBHOOKS).map(([path, provider]) => ({
  method: 'POST',
  path,
  access: 'anyone',
  from: 'anywhere',
  handle: ({ context, request }) => answerWebhook(context, provider, request),
}))
