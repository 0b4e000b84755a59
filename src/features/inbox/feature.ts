import type { Feature } from '../../http/index.ts'
import { inboxOf } from './api.ts'
import type { Context, InboxJobs } from './context.ts'
import { dropUnusedPieces, sweepPieces } from './large/pieces.ts'
import { startListener } from './listener.ts'
import { keepPolling } from './mailboxes/poller.ts'
import { updateMailLog } from './messages/outcome.ts'
import { processMessage } from './messages/process.ts'
import { sweepMessages } from './messages/remove.ts'
import { addressOfGroup } from './posting/group-address.ts'
import { markPostedByMail } from './posting/original.ts'
import { addReplyAddress } from './posting/reply-address.ts'
import { forgetComments, forgetPerson, forgetSomeMail, mailOfPerson } from './privacy.ts'
import { mailboxRoutes } from './routes/admin-mailboxes.ts'
import { messageRoutes } from './routes/admin-messages.ts'
import { providerRoutes } from './routes/providers.ts'
import { writerRoutes } from './routes/writer-pages.ts'
import { admitOutgoing, sweepSent } from './stops.ts'
import { liftWrongStops } from './wrong-stops.ts'

export const inbox = {
  routes: [...providerRoutes, ...writerRoutes],
  adminSections: [
    { id: 'mail', label: 'inbox.mail', access: 'admin', order: 190, routes: messageRoutes },
    { id: 'mailboxes', label: 'inbox.mailboxes', access: 'admin', order: 191, routes: mailboxRoutes },
  ],
  jobs: {
    'inbox.process': (context, { id }) => processMessage(context, id),
    'inbox.dropPieces': (context, { key }) => dropUnusedPieces(context, key),
  },
  chores: [sweepMessages, sweepPieces, sweepSent, liftWrongStops],
  onServe: (context) => context.settings.inbox.listener && startListener(context, context.settings.inbox.listener),
  worker: keepPolling,
  steps: {
    ...{ addReplyAddress, admitOutgoing, addressOfGroup, markPostedByMail, mailOfPerson, inboxOf },
    ...{ updateMailLog, forgetComments, forgetPerson, forgetSomeMail },
  },
} satisfies Feature<Context, InboxJobs>
