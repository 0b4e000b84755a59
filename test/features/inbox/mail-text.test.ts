import { expect, test } from 'vitest'
import { editComment, loadComment } from '../../../src/features/comments/index.ts'
import { groupBySlug } from '../../../src/features/forum/index.ts'
import { followGroup } from '../../../src/features/forum/mail/subscriptions.ts'
import { repairComments } from '../../../src/features/inbox/index.ts'
import { indexPending } from '../../../src/features/search/indexing.ts'
import { onEachDatabase } from '../../support/databases.ts'
import { formOn } from '../../support/forms.ts'
import { startForum } from '../forum/setup.ts'
import { exported, startSite } from '../transfer/site.ts'
import { startInbox } from './mail.ts'

const ORCHARD = 'orchard@lists.example'
const VOUCHED = { 'Authentication-Results': 'mx.example; dmarc=pass header.from=example.com' }
const TYPED = '#!markdown\nSee \\\\nas\\_old and __init__.py: 2*3*4\n\n[1]: pears'
const SHOWN = '<p>#!markdown<br />\nSee \\\\nas\\_old and __init__.py: 2*3*4</p>\n<p>[1]: pears</p>'
const FORWARD =
  '---------- Forwarded message ---------\nFrom: Office <office@example.org>\nSubject: Water\nTo: ada@example.com\n\nShut at nine, @ben.'

/** Ada and Ben are members of the group, and Ben gets its mail. */
async function startList(dialect, options) {
  const inbox = {
    replyAddress: 'talk@example.com',
    groupAddress: '{group}@lists.example',
    trustedReceivers: { host: ['mx.example'] },
  }
  const app = await startInbox(dialect, { inbox, ...options }, startForum)
  const member = { groups: { orchard: 'member' } }
  const [ada, ben] = [await app.person('Ada', member), await app.person('Ben', member)]
  await followGroup(app.context, ben.viewer, await groupBySlug(app.context.db.sql, 'orchard'), 'immediate')
  await app.mails()
  const write = (fields) => app.deliver({ from: 'ada@example.com', to: ORCHARD, headers: VOUCHED, ...fields })
  const commentOf = async ({ commentId }) => (await loadComment(app.context, commentId)).comment
  return { ...app, ada, ben, write, commentOf }
}

test('a mail stays as typed in notifications, when it is edited or quoted, and through an export', async () => {
  const app = await startList()
  const message = await app.write({ text: TYPED })
  const [notification] = await app.mails()
  expect([notification.text, notification.html]).toEqual([
    expect.stringContaining(TYPED),
    expect.stringContaining(SHOWN),
  ])

  const { headers } = app.ada
  const edit = () => formOn(app, `/c/${message.commentId}/edit`, { headers, field: 'body' })
  await (await edit()).send()
  expect(await app.commentOf(message)).toMatchObject({ html: SHOWN, editedAt: null })
  const form = await edit()
  await form.send({ body: `${form.values.body}\r\n\r\n*More*` })
  const { html } = await app.commentOf(message)
  expect(html).toBe(`${SHOWN}\n<p>*More*</p>`)

  const [discussion] = await app.ben.list()
  const path = `/discussions/${discussion.id}?quote=${message.commentId}`
  const quote = await formOn(app, (await app.ben.get(path)).headers.get('location') ?? path, { headers, field: 'body' })
  expect((await app.ben.reply(discussion, quote.values.body)).html).toContain(html)

  const copy = await startSite()
  await copy.import(await exported(app))
  expect((await copy.rows('mh_comments'))[0]).toMatchObject({ markup: 'mail/plain', html })
})

test('an HTML mail keeps its formatting when it is edited, and reads as text in a notification', async () => {
  const app = await startList()
  const message = await app.write({ text: undefined, html: '<b>a_b_</b> &lt;i&gt;<ul><li>2*3*4</ul>' })
  expect((await app.mails())[0].text).toContain('a_b_ <i>\n\n- 2*3*4')
  const { id, source, html } = await app.commentOf(message)
  expect(html).toBe('<p><b>a_b_</b> &lt;i&gt;</p>\n<ul><li>2*3*4</li></ul>')
  expect((await app.ada.get(`/c/${id}/edit`)).text).toMatch(/shown as it is typed.* The tags keep/)
  const { comment } = await editComment(app.context, app.ada.viewer, id, { body: `${source}\n\n<i>Yes</i> <3` })
  expect(comment.html).toBe(`${html}\n<p><i>Yes</i> &lt;3</p>`)
})

test('a forward is marked as one, or folded under a note, and stays so when it is edited', async () => {
  const app = await startList()
  const alone = await app.commentOf(await app.write({ text: FORWARD }))
  expect(alone.html).toMatch(/^<p><i>Forwarded message<\/i><\/p>\n<blockquote>.*Shut at nine.*<\/blockquote>$/s)

  const noted = await app.commentOf(await app.write({ subject: 'Note', text: `Look.\n\n${FORWARD}` }))
  expect(noted.html).toMatch(/^<p>Look.<\/p>\n<details>.*Shut at nine.*<\/details>$/s)
  const body = noted.source.replace('Look', 'See')
  const { comment } = await editComment(app.context, app.ada.viewer, noted.id, { body })
  expect(comment.html).toBe(noted.html.replace('Look', 'See'))
  await app.mails()
  expect(await app.context.db.sql.selectFrom('mh_notices').selectAll().where('kind', '=', 'mention').execute()).toEqual(
    [],
  )
})

test.each(['en', 'de', 'ja', 'ar'])(
  'answers inside a notification in %s are posted without its own lines',
  async (locale) => {
    const app = await startList(undefined, { locale })
    await app.write({ text: 'Which day suits you for the picnic?\n\nWho brings the tables?\n\nAda' })
    const [notification] = await app.mails()
    await app.context.db.sql.updateTable('mh_people').set({ locale: 'fr' }).execute()
    const history = notification.text.replace('picnic?', 'picnic? Friday').replace('tables?', 'tables?\nMe')
    const headers = 'From: Ada <talk@example.com>\nSent: 5 March 2024 09:14\nTo: Ben\nSubject: Picnic'
    const text = `Thanks.\n\n${headers}\n\n${history.replace(/(http\S{70})(\S{9,})/g, '$1\n$2')}`
    const { source } = await app.commentOf(await app.write({ from: 'ben@example.com', to: notification.replyTo, text }))
    expect(source).toBe('Thanks.\n\n> Which day suits you for the picnic?\nFriday\n\n> Who brings the tables?\nMe')
  },
)

test('a header that names the writer behind a list posts as nobody', async () => {
  const app = await startList()
  const headers = { ...VOUCHED, 'X-Original-From': 'ada@example.com', 'List-Post': '<mailto:other@example.com>' }
  const relayed = { from: 'Ada via Other <other@example.com>', replyTo: 'Ada <ada@example.com>', headers }
  expect(await app.write(relayed)).toMatchObject({ state: 'refused', reason: 'mail_not_from_member' })
})

test('an emoji reaction is a like from a proved member, and never a comment, a file or a refusal', async () => {
  const app = await startList()
  const opening = await app.write()
  const [notification] = await app.mails()
  const alternatives = [{ contentType: 'text/vnd.google.email-reaction+json', content: '{"emoji":"👍","version":1}' }]
  const react = async (fields) => {
    const reaction = { text: '👍\n\nBen reacted via Gmail', alternatives, inReplyTo: notification.messageId }
    const { reason, attachments } = await app.write({ from: 'ben@example.com', ...reaction, ...fields })
    return [reason, attachments.length, (await app.commentOf(opening)).likes]
  }
  for (const uncounted of [
    { headers: {} },
    { from: 'cy@example.com' },
    { from: 'cy@example.com', to: notification.replyTo },
    { inReplyTo: '<gone@example.com>', references: [opening.messageId] },
  ]) {
    expect(await react(uncounted)).toEqual(['reaction_uncounted', 0, 0])
  }
  expect(await react()).toEqual(['reaction', 0, 1])
  expect(await react({ to: notification.replyTo })).toEqual(['reaction', 0, 1])
  expect(await app.context.db.sql.selectFrom('mh_comments').select('id').execute()).toHaveLength(1)
  expect(await app.mails()).toEqual([])
})

onEachDatabase('repairing mail that was read as Markdown', (dialect) => {
  test('changes each comment once, sends nothing, and leaves alone what was changed', async () => {
    const app = await startList(dialect)
    const { context } = app
    async function postAsMarkdown(text, source = text) {
      const message = await app.write({ subject: text, text })
      const comment = context.db.sql.updateTable('mh_comments').where('id', '=', message.commentId)
      await comment.set({ source, ...(await context.markup.render(source, { markup: 'markdown' })) }).execute()
      return message
    }
    const damaged = await postAsMarkdown(TYPED)
    const [edited, filtered] = [await postAsMarkdown('*a*'), await postAsMarkdown('*b* darn', '*b*')]
    await editComment(context, app.ada.viewer, edited.commentId, { body: '*c*' })
    await app.mails()
    await indexPending(context)

    const report = { repaired: 1, edited: 2, unreadable: 0 }
    expect(await repairComments(context, { dryRun: true })).toEqual({ ...report, dryRun: true })
    expect((await app.commentOf(damaged)).markup).toBe('markdown')
    expect(await repairComments(context)).toEqual({ ...report, dryRun: false })
    expect(await repairComments(context)).toMatchObject({ repaired: 0 })
    const comments = await Promise.all([damaged, edited, filtered].map(app.commentOf))
    expect(comments.map(({ html }) => html)).toEqual([SHOWN, '<p><em>c</em></p>', '<p><em>b</em></p>'])
    expect(comments[0].editedAt).toBeNull()
    expect(await app.mails()).toEqual([])
    await indexPending(context)
    expect(await app.ben.search('__init__')).toHaveLength(1)
  })
})
