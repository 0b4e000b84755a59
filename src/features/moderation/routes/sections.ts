import type { AdminSection } from '../../../http/admin/index.ts'
import type { Context } from '../context.ts'
import { countGivenUp } from '../failed-jobs.ts'
import { canSeePeople } from '../scope.ts'
import { blocklistRoutes } from './blocklists.ts'
import { commentRoutes, countQueue } from './comments.ts'
import { logRoutes } from './log.ts'
import { outboxRoutes } from './outbox.ts'
import { overviewRoutes } from './overview.ts'
import { peopleRoutes } from './people.ts'
import { threadRoutes } from './threads.ts'
import { userGroupRoutes } from './user-groups.ts'

export const adminSections: AdminSection<Context>[] = [
  { id: 'overview', label: 'admin.overview.title', access: 'staff', order: 10, routes: overviewRoutes },
  { id: 'comments', label: 'admin.queue.title', access: 'staff', order: 20, routes: commentRoutes, count: countQueue },
  { id: 'threads', label: 'admin.threads.title', access: 'staff', order: 30, routes: threadRoutes },
  {
    id: 'people',
    label: 'admin.people.title',
    access: 'staff',
    order: 40,
    routes: peopleRoutes,
    shownTo: canSeePeople,
  },
  { id: 'user-groups', label: 'admin.groups.title', access: 'admin', order: 50, routes: userGroupRoutes },
  { id: 'blocklists', label: 'admin.blocks.title', access: 'staff', order: 60, routes: blocklistRoutes },
  { id: 'outbox', label: 'admin.outbox.title', access: 'admin', order: 900, routes: outboxRoutes, count: countGivenUp },
  { id: 'log', label: 'admin.log.title', access: 'staff', order: 910, routes: logRoutes },
]
