import { vi } from 'vitest'
import { stageFile } from '../../src/features/files/index.ts'
import { forumFor, forumOf } from '../../src/features/forum/index.ts'
import { inboxOf } from '../../src/features/inbox/index.ts'
import { changePerson, deletePerson, personForHostUser, personForSiteToken } from '../../src/features/people/index.ts'
import { importFiles } from '../../src/features/transfer/index.ts'
import { Lease } from '../../src/platform/jobs/index.ts'
import { LOCATED, quarters } from '../features/files/pictures.ts'
import { mail } from '../features/inbox/mail.ts'
import { SITE_SECRET, siteToken } from '../features/people/site-token.ts'
import { fileOf, wordpressComment, wordpressFile, wordpressItem } from '../features/transfer/files.ts'
import { PAGE } from '../support/comments.ts'
import { formOn } from '../support/forms.ts'
import { addPerson, signIn } from '../support/people.ts'
import { linkIn } from '../support/server.ts'
import { FURNISHED } from './furnish.ts'

/** A webhook's job names its address for good, so this one is answered inside the process and has no port to lose. */
const OUTSIDE = 'https://outside.invalid'

/** The settings that `addRareRecords` needs, as far as JSON can hold them. */
export const RECORDED_SETTINGS = {
  secret: 'the secret of a data set',
  rateLimits: { post: { limit: 100, seconds: 60 } },
  comments: { ...FURNISHED.comments, flags: ['helpful'] },
  moderation: { ...FURNISHED.moderation, akismet: { key: 'key', url: OUTSIDE } },
  inbox: FURNISHED.inbox,
  accounts: { sso: { blog: SITE_SECRET } },
  webhooks: [{ url: `${OUTSIDE}/hook`, secret: `whsec_${'a'.repeat(32)}` }],
}

/** Stands in for Akismet, which wants to be asked again, and for a webhook's receiver. Gives the paths asked for. */
export function answerForOutside() {
  const [asked, realFetch] = [[], fetch]
  vi.spyOn(globalThis, 'fetch').mockImplementation(async (address, init) => {
    const { origin, pathname } = new URL(address)
    if (origin !== OUTSIDE) return realFetch(address, init)
    asked.push(pathname)
    const text = pathname.includes('submit') ? 'Thanks for making the web a better place.' : 'false'
    return new Response(text, { headers: { 'x-akismet-recheck-after': '0' } })
  })
  return asked
}

const STEPS = {
  async accounts({ send }, app) {
    const { context } = app
    await personForHostUser(context, { id: 14, name: 'Hal', email: 'hal@example.com', picture: `${PAGE}.png` })
    const { person } = await personForSiteToken(context, siteToken({ name: 'Sue', email: 'sue@example.com' }))
    await signIn(app, { person, site: 'blog' })
    await signIn(app, { name: 'Mo', role: 'moderator', sites: ['blog'], locale: 'fr' })
    await send('admin', `PUT /admin/people/${person.id}/ban`, { banned: true })
    await send('member', 'POST /account/picture?name=me.png', await quarters().png().toBuffer())
  },
  async comments({ post, send, first }, { context }) {
    const review = { type: 'shop.item', key: 'twine', fields: { headline: 'Strong', rating: 5 }, followUp: true }
    await post(null, { ...review, name: 'Gil', email: 'gil@example.com', body: '#!linebreaks\nIt holds' })
    const { token } = await send('member', 'POST /attachments?name=alone.txt', Buffer.from('No words'))
    await post('member', { attachments: [token] })
    await send('member', 'POST /attachments?name=unused.txt', Buffer.from('Not posted yet'))
    for (const flag of ['dislike', 'helpful']) await send('admin', `PUT /comments/${first}/flags/${flag}`, {})
    const pingback = wordpressComment(1, { type: 'pingback', author_url: 'https://elsewhere.example/' })
    await importFiles(context, [fileOf(wordpressFile(wordpressItem(`${PAGE}/moved`, [pingback])))])
  },
  async moderation({ send, first }) {
    const { threads } = await send('admin', 'GET /admin/threads?q=moved')
    const { id } = await send('admin', `POST /admin/threads/${threads[0].id}/merge`, { into: 1 })
    await send('admin', `PATCH /admin/threads/${id}`, { pinnedCommentId: first })
    await send('admin', 'POST /admin/comments', { action: 'approve', ids: [first] })
    for (const [kind, value] of Object.entries({ domain: 'junk.example', email: 'x@junk.example', ip: '192.0.2.*' })) {
      await send('admin', 'POST /admin/blocklists', { kind, values: [value], site: 'blog' })
    }
  },
  async files({ send, member }) {
    const { id: folderId } = await send('admin', 'POST /folders', { name: 'Meetings', parentId: 1 })
    await send('admin', `POST /files?folder=${folderId}&name=may.pdf`, Buffer.from('%PDF-1.4\n%%EOF\n'))
    await send('admin', 'POST /files?name=photo.jpg', await quarters().withExif(LOCATED).jpeg().toBuffer())
    await send('admin', 'POST /folder-rules', { folderId, scope: 'this', personId: member.person.id, edit: 'deny' })
    await send('admin', 'POST /folder-rules', { scope: 'all', groupId: 1, add: 'allow' })
  },
  async forum({ send, post, member, admin }, app) {
    const { person } = await signIn(app, { name: 'Cy' })
    await forumOf(app.context).setMember('orchard', member.person.id, 'moderator')
    await send('admin', 'POST /groups/cellar/members', { person: person.id, role: 'member' })
    await send('admin', 'POST /groups/cellar/invitations', { invitees: [admin.person.handle] })
    const { comment } = await post('admin', { type: 'forum.discussion', key: '1', body: 'Soon erased' })
    await send('admin', 'POST /admin/comments', { action: 'erase', ids: [comment.id] })
  },
  async decisionsThatLast({ send, admin }, app) {
    const { context } = app
    await forumOf(context).createGroup({ name: 'Barn' })
    await forumOf(context).changeGroup('barn', { slug: 'hayloft' })
    const [gone, moved] = [await addPerson(app, { banned: true }), await addPerson(app)]
    await forumFor(context, { person: moved, locale: 'en' }).join('cellar')
    await send('admin', 'POST /groups/cellar/members', { person: moved.id, role: 'none' })
    await context.db.write(async (tx) => {
      await deletePerson(context, tx, gone.id, 'erase')
      await changePerson(context, tx, moved.id, { email: 'moved@example.com', emailVerified: true })
    })
    await importFiles(context, [fileOf(wordpressFile(wordpressItem(PAGE, [wordpressComment(2)])))])
    const { id } = await context.db.sql.selectFrom('mh_comments').select('id').orderBy('id', 'desc').executeTakeFirst()
    await send('admin', 'POST /admin/comments', { action: 'erase', ids: [id] })
    await (await formOn(app, '/account/keys', { headers: admin.headers, field: 'name' })).send({ name: 'Spare' })
  },
  async largeAndFormattedMail({ mailTo }, app) {
    const inbox = inboxOf(app.context)
    for (const body of [{ text: '2*3*4\n    and an indent' }, { text: undefined, html: '<p>Ripe <b>pears</b></p>' }]) {
      await inbox.receive(await mail({ from: 'ben@example.com', to: 'orchard@lists.example', ...body }))
      await app.request(linkIn(await mailTo('ben@example.com'), '/mail/'), { form: {} })
    }
    const large = async () => `${await mail({ html: '<p>Large</p>' })}${`${'-'.repeat(78)}\r\n`.repeat(6600)}`
    await inbox.receive(await large())
    await inbox.delete(...(await inbox.receive(await large())))
  },
  async unfinished({ post, member }, { context }) {
    await context.jobs.drain()
    await context.db.sql.updateTable('mh_digest_items').set({ due_at: Date.now() }).execute()
    await context.jobs.runChores()
    await post('admin', { type: 'forum.discussion', key: '1', body: "For tomorrow's digest" })
    await context.jobs.drain()
    // Only a release with a new renderer would queue this.
    await context.db.write((tx) => context.jobs.enqueue(tx, 'comments.render', { after: 0 }))
    await post('admin', { body: 'Nobody has been told of this yet' })
    await post('admin', { type: 'forum.discussion', key: '1', body: 'Nor of this' })
    await new Lease(context.db.sql, 'polling', 1000).hold()
    await stageFile(context, { name: 'staged.txt', content: Buffer.from('Not saved yet') })
    const work = { kind: 'writer.refresh', subject: member.person.id, state: '{"after":0}' }
    await context.db.sql.insertInto('mh_long_work').values(work).execute()
    await context.longWork.resume()
  },
}

/** Adds to a furnished installation the kinds of record that hold no new kind of text, and leaves work undone. */
export async function addRareRecords(app, house) {
  for (const step of Object.values(STEPS)) await step(house, app)
}
