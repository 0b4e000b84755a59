import { z } from 'zod'
import { adminDone, adminPage, siteChoices } from '../../../http/admin/index.ts'
import { optional, routesOf, searchText, yesOrNo } from '../../../http/index.ts'
import { logAction } from '../../../platform/action-log/index.ts'
import { forbidden } from '../../../platform/errors/index.ts'
import { type Person, ROLES } from '../../../platform/viewer/index.ts'
import {
  accountSchema,
  canBan,
  canSetRole,
  deletePerson,
  findPerson,
  listPeople,
  setBanned,
  setRole,
  userGroupsOf,
} from '../../people/index.ts'
import { type Call, type Caller, operation } from '../context.ts'
import { aboutPerson } from '../log.ts'
import { canSeePeople } from '../scope.ts'
import { adminApi } from './admin-api.ts'

const LIST = '/admin/people'
const KINDS = [...ROLES, 'banned'] as const

export const personJson = accountSchema.omit({ hostId: true, picture: true, website: true, locale: true, notify: true })
export const peopleJson = z.object({ people: z.array(personJson), next: z.string().nullable() })
const byId = z.object({ id: z.string() })

function inspectPerson({ context, viewer }: Caller, { id }: { id: string }): Promise<Person> {
  if (!canSeePeople(viewer)) throw forbidden()
  return findPerson(context.db.sql, id)
}

function backTo(call: Call, person: Person, key: string): Response {
  return adminDone(call, aboutPerson(person).path, call.t(`admin.person.${key}`, { name: person.name }))
}

const list = operation({
  access: 'staff',
  input: z.object({ q: searchText, show: optional(z.enum(KINDS)), cursor: optional(z.string()) }),
  run({ context, viewer }, { q, show, cursor }) {
    if (!canSeePeople(viewer)) throw forbidden()
    const from = q ? context.db.slowSql : context.db.sql
    return listPeople(from, { search: q, cursor, ...(show === 'banned' ? { banned: true } : { role: show }) })
  },
  api: adminApi('GET', '/people', 'List people, newest first', peopleJson),
  page: {
    path: LIST,
    show: (call, found, filter) => adminPage(call, 'admin/people', { ...found, filter, kinds: KINDS }),
  },
})

const read = operation({
  access: 'staff',
  input: byId,
  run: inspectPerson,
  api: adminApi('GET', '/people/:id', 'Read one person, by id, verified address or handle', personJson),
  page: {
    path: `${LIST}/:id`,
    show: async (call, person) =>
      adminPage(call, 'admin/person', {
        person,
        groups: await userGroupsOf(call.context.db.sql, person.id),
        roles: ROLES,
        sites: siteChoices(call),
        canBan: canBan(call.viewer, person),
        canSetRole: canSetRole(call.viewer, person),
      }),
  },
})

const ban = operation({
  access: 'staff',
  input: byId.extend({ banned: yesOrNo }),
  run({ context, viewer }, { id, banned }) {
    if (!canSeePeople(viewer)) throw forbidden()
    return context.db.write(async (tx) => {
      const before = await findPerson(tx, id)
      const person = await setBanned(context, tx, viewer, id, banned)
      const action = banned ? 'person.banned' : 'person.unbanned'
      if (before.banned !== banned) await logAction(tx, viewer.person, { action, ...aboutPerson(person) })
      return person
    })
  },
  api: adminApi('PUT', '/people/:id/ban', 'Ban a person, or lift the ban', personJson),
  form: {
    path: `${LIST}/:id/ban`,
    done: (call, person) => backTo(call, person, person.banned ? 'banned' : 'unbanned'),
  },
})

const changeRole = operation({
  access: 'admin',
  input: byId.extend({ role: z.enum(ROLES), sites: z.array(z.string()).default([]).describe('Empty for all sites.') }),
  current: (caller, input) => inspectPerson(caller, input).then(({ role, sites }) => ({ role, sites })),
  run: ({ context, viewer }, { id, ...changes }) =>
    context.db.write(async (tx) => {
      const before = await findPerson(tx, id)
      if (!changes.role && !changes.sites) return before
      const { role = before.role, sites = before.sites ?? [] } = changes
      const limited = role === 'moderator' && sites.length > 0
      const person = await setRole(context, tx, viewer, id, { role, sites: limited ? sites : null })
      const action = limited ? 'person.madeSiteModerator' : `person.made.${role}`
      await logAction(tx, viewer.person, { action, ...aboutPerson(person), params: { sites: sites.join(', ') } })
      return person
    }),
  api: adminApi('PUT', '/people/:id/role', "Set a person's role", personJson),
  form: { path: `${LIST}/:id/role`, done: (call, person) => backTo(call, person, 'roleSaved') },
})

const remove = operation({
  access: 'admin',
  input: byId.extend({ comments: z.enum(['erase', 'anonymise']) }),
  run: ({ context, viewer }, { id, comments }) =>
    context.db.write(async (tx) => {
      // The entry comes first, so that an admin who deletes their own account leaves no name in it.
      await logAction(tx, viewer.person, { action: 'person.deleted', subject: '' })
      await deletePerson(context, tx, (await findPerson(tx, id)).id, comments)
      return {}
    }),
  api: adminApi('DELETE', '/people/:id', 'Delete an account', z.object({})),
  form: { path: `${LIST}/:id/delete`, done: (call) => adminDone(call, LIST, call.t('admin.person.deleted')) },
})

export const peopleRoutes = routesOf(list, read, ban, changeRole, remove)
