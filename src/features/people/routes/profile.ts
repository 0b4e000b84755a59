import { z } from 'zod'
import { checkbox, routesOf } from '../../../http/index.ts'
import { signedInPerson } from '../../../platform/viewer/index.ts'
import { type Call, operation, route } from '../context.ts'
import { deletePerson, editProfile, personalData } from '../index.ts'
import { jsonStream } from '../json-stream.ts'
import { signOutBrowser } from './credentials.ts'
import { showTab, tabForm } from './pages.ts'
import { accountSchema } from './schemas.ts'

const path = '/api/v1/account'

const profile = z.object({ name: z.string(), handle: z.string(), website: z.string() })
const commentsFate = z.object({ comments: z.enum(['erase', 'anonymise']) })

const profileChanges = z.strictObject({
  ...profile.shape,
  website: z.string().nullable(),
  locale: z.string().min(1).nullable(),
  notify: accountSchema.shape.notify.partial(),
})

function deleteAccount({ context, viewer }: Call, { comments }: z.output<typeof commentsFate>): Promise<void> {
  return context.db.write((tx) => deletePerson(context, tx, signedInPerson(viewer).id, comments))
}

export const profileRoutes = routesOf(
  operation({
    access: 'signedIn',
    run: ({ viewer }) => viewer.person,
    api: { method: 'GET', path, summary: 'Read your account', output: accountSchema },
  }),
  operation({
    access: 'signedIn',
    input: profileChanges.partial(),
    run: ({ context, viewer }, changes) => editProfile(context, viewer, changes),
    api: { method: 'PATCH', path, summary: 'Change your profile or your notification choices', output: accountSchema },
  }),
  operation({
    access: 'signedIn',
    input: profile.partial(),
    current: async ({ viewer }) => signedInPerson(viewer),
    run: ({ context, viewer }, changes) => editProfile(context, viewer, changes),
    form: tabForm('/account/profile', 'profile', 'saved'),
  }),
  operation({
    access: 'signedIn',
    input: z.object({ replies: checkbox, threads: checkbox, locale: z.string().optional() }),
    current: async ({ viewer: { person } }) => ({ ...person?.notify, locale: person?.locale }),
    run: ({ context, viewer }, { locale, ...notify }) =>
      editProfile(context, viewer, { notify, locale: locale === '' ? null : locale }),
    form: tabForm('/account/notifications', 'profile', 'saved'),
  }),
  route({
    method: 'GET',
    path: '/api/v1/account/data',
    access: 'signedIn',
    api: {
      summary: 'Download all that is held about you',
      responses: { 200: z.looseObject({ profile: accountSchema }) },
    },
    async handle({ context, viewer, headers }) {
      const json = jsonStream(await personalData(context, signedInPerson(viewer)))
      headers.set('content-disposition', 'attachment; filename="my-data.json"')
      return new Response(json, { headers: { 'content-type': 'application/json' } })
    },
  }),
  // These two are plain routes because the API takes the choice in its query, and the form in its body.
  route({
    method: 'DELETE',
    path,
    access: 'signedIn',
    query: commentsFate,
    api: { summary: 'Delete your account, and erase or anonymise your comments', responses: { 204: 'Deleted' } },
    handle: (call) => deleteAccount(call, call.query).then(() => new Response(null, { status: 204 })),
  }),
  route({
    method: 'POST',
    path: '/account/delete',
    access: 'signedIn',
    body: commentsFate,
    form: { page: (call) => showTab(call, 'data') },
    async handle(call) {
      await deleteAccount(call, call.body)
      await signOutBrowser(call)
      call.viewer.person = undefined
      return call.notice('accounts.deleted')
    },
  }),
)
