import { summarize } from '../messages/summarize.ts'
import { type ProviderName, providers } from '../providers/index.ts'
import type { Delivery } from '../providers/provider.ts'
import { readMessage } from '../reading/index.ts'

interface Webhook {
  provider: ProviderName
  contentType: string
  secret: string
}

function readWebhook(body: Buffer, { provider, contentType, secret }: Webhook): Promise<Delivery> {
  const headers = { 'content-type': contentType }
  return providers[provider].read(new Request('http://localhost', { method: 'POST', headers, body }), secret)
}

/** The work whose time grows with a mail's size. Each takes bytes and plain data, and gives an object of plain data. */
export const tasks = { readMessage, summarize, readWebhook }
export type Tasks = typeof tasks
