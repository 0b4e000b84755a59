import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { settingsSchema } from '../../src/app/index.ts'
import { examine } from '../../src/cli/doctor/index.ts'
import { addMailbox } from '../../src/features/inbox/index.ts'
import { parseSettings, readSettingsFile } from '../../src/platform/config/index.ts'
import { startBlog } from '../support/browser.ts'
import { emptyBucket, HAS_S3 } from '../support/buckets.ts'
import { runCommand } from '../support/command.ts'
import { rowCount } from '../support/comments.ts'
import { onEachDatabase } from '../support/databases.ts'
import { recordingLogger, temporaryFolder } from '../support/ground.ts'
import { freePort } from '../support/ports.ts'
import { startMoothall } from '../support/server.ts'
import { startSmtp } from '../support/smtp.ts'

const LOCAL_SITE = { id: 'blog', origins: ['http://localhost:8080'] }

describe('moothall init', () => {
  test('writes the site and address as they were typed or pasted, and prints the embed lines', async () => {
    const cwd = temporaryFolder()
    const args = ['init', 'www.Blog.example', 'https://blog.example/posts/1', '--url', 'talk.example/comments/']
    const { code, stdout } = await runCommand(args, { cwd })
    expect(code).toBe(0)
    expect(stdout).toContain(
      '<script src="https://talk.example/comments/embed.js" defer></script>\n<moothall-comments>',
    )
    expect(parseSettings(settingsSchema, await readSettingsFile(join(cwd, 'moothall.config.mjs')))).toMatchObject({
      url: 'https://talk.example/comments',
      sites: [{ id: 'blog.example', origins: ['https://www.blog.example', 'https://blog.example'] }],
    })
  })

  test('names the next commands as they must be typed after npx', async () => {
    const { stdout } = await runCommand(['init'], { cwd: temporaryFolder(), env: { npm_command: 'exec' } })
    expect(stdout).toMatch(/"npx moothall serve".*"npx moothall doctor"/)
  })

  test('changes no default but pruning, and each setting that it leaves in a comment is valid', async () => {
    const cwd = temporaryFolder()
    await runCommand(['init'], { cwd })
    const [written, filled] = [join(cwd, 'moothall.config.mjs'), join(cwd, 'filled.mjs')]
    expect(await readSettingsFile(written)).toEqual({
      comments: { confirmEmail: true, maxDepth: 5, sort: 'oldest' },
      forum: { keepReadNoticesDays: 180 },
      mail: {},
    })
    writeFileSync(filled, readFileSync(written, 'utf8').replace(/\/\/ (?=\w+: )/g, ''))
    expect(parseSettings(settingsSchema, await readSettingsFile(filled)).mail.contact).toBe('help@blog.example')
  })

  test('neither replaces nor hides a settings file, and writes nothing for a bad address', async () => {
    const cwd = temporaryFolder()
    expect((await runCommand(['init', 'my blog'], { cwd })).stderr).toContain('is not an address')
    await runCommand(['init', '--config', 'moothall.config.json'], { cwd })
    const { code, stderr } = await runCommand(['init'], { cwd })
    expect([code, stderr]).toEqual([1, expect.stringContaining('moothall.config.json is already there')])
    expect(readdirSync(cwd)).toEqual(['moothall.config.json'])
  })
})

function maildir() {
  const folder = temporaryFolder()
  for (const name of ['new', 'cur', 'tmp']) mkdirSync(join(folder, name))
  writeFileSync(join(folder, 'new/1.eml'), 'Subject: Waiting\n\nHello')
  return folder
}

/** What is amiss, as text by check. */
async function faultsOf(options, status = 'problem') {
  const findings = await examine(async () => ({ data: temporaryFolder(), logger: recordingLogger(), ...options }))
  const faults = {}
  for (const { check, message, advice } of findings.filter((each) => each.status === status)) {
    faults[check] = `${faults[check] ?? ''}${message} ${advice}`
  }
  return faults
}

onEachDatabase('moothall doctor', (dialect) => {
  test('finds a sound installation sound, and sends, takes and leaves nothing', async () => {
    const [smtp, folder] = [await startSmtp(), maildir()]
    const app = await startMoothall(dialect, { path: '/talk', sites: [LOCAL_SITE] })
    await addMailbox(app.context, { name: 'talk', uri: `maildir://${folder}?delete=true` })
    const { data, database } = app.settings
    writeFileSync(
      join(data, 'moothall.config.json'),
      JSON.stringify({ sites: [LOCAL_SITE], mail: { from: 'a@b.example' } }),
    )
    const env = { MOOTHALL_DATA: data, DATABASE_URL: database, MOOTHALL_URL: app.url, SMTP_URL: smtp.url }
    const { code, stdout } = await runCommand(['doctor', '--json'], { cwd: data, env })

    const findings = ['database', 'storage', 'mailboxes', 'mail', 'address'].map((check) => ({ check, status: 'ok' }))
    expect([code, JSON.parse(stdout)]).toMatchObject([0, { ok: true, findings }])
    expect([smtp.received, readdirSync(join(folder, 'new'))]).toEqual([[], ['1.eml']])
    expect(await rowCount(app, 'mh_mail_messages')).toBe(0)
    expect(readdirSync(data, { recursive: true }).filter((name) => name.includes('doctor'))).toEqual([])
  })
})

describe('moothall doctor', () => {
  test('names every fault at once, with its remedy and without a password', async () => {
    const app = await startMoothall()
    const [port, { data }] = [await freePort(), app.settings]
    await addMailbox(app.context, { name: 'talk', uri: `imap://ada:hunter2@127.0.0.1:${port}` })
    writeFileSync(join(data, 'uploads'), 'A file where the folder should be')
    const env = { MOOTHALL_DATA: data, PORT: port, SMTP_URL: `smtp://ada:hunter2@127.0.0.1:${port}` }
    const { code, stdout } = await runCommand(['doctor'], { cwd: data, env })
    expect(code).toBe(1)
    expect(stdout).toMatch(/problem +storage .*uploads.*\n.*files\.folder/)
    expect(stdout).toMatch(/problem +mailboxes +"talk".*\n.*admin\/mailboxes/)
    expect(stdout).toMatch(/problem +mail .*ECONNREFUSED.*\n.*SMTP_URL/)
    expect(stdout).toMatch(/problem +address .*ECONNREFUSED.*\n.*moothall serve/)
    expect(stdout).not.toContain('hunter2')
  })

  test('goes on to the address when the database is down, and stops at bad settings', async () => {
    const port = await freePort()
    expect(await faultsOf({ port, database: `postgres://127.0.0.1:${port}/talk` })).toEqual({
      database: expect.stringContaining('DATABASE_URL'),
      address: expect.stringContaining('Nothing answers'),
    })
    expect(await faultsOf({ site: [] })).toEqual({ settings: expect.stringContaining('Did you mean "sites"') })
  })

  test.runIf(HAS_S3)('tells a bucket that works from one that is not there', async () => {
    const [s3, { url }] = [await emptyBucket(), await startMoothall()]
    expect(await faultsOf({ url, files: { s3 } })).toEqual({})
    expect((await faultsOf({ url, files: { s3: { ...s3, bucket: 'other' } } })).storage).toContain('files.s3')
  })

  test('tells our server from another program, and from one that has another address', async () => {
    const [blog, app] = [await startBlog(), await startMoothall()]
    blog.embed(app.url)
    expect((await faultsOf({ url: blog.origin })).address).toContain('is not Moothall')
    const alias = app.url.replace('127.0.0.1', 'localhost')
    expect((await faultsOf({ url: alias })).address).toContain(`builds its links from ${app.url}`)
  })

  test('does not vouch for a server that is another installation, or has older settings', async () => {
    const { url, settings } = await startMoothall('sqlite', { sites: [LOCAL_SITE] })
    const own = { url, data: settings.data, secret: settings.secret, sites: [LOCAL_SITE] }
    const warnings = async (options) => (await faultsOf({ ...own, ...options }, 'warning')).address
    expect(await warnings({})).toBeUndefined()
    expect(await warnings({ secret: 'the secret of another folder' })).toContain('is another installation')
    const added = { id: 'shop', origins: ['http://localhost:9090'] }
    expect(await warnings({ sites: [LOCAL_SITE, added] })).toContain('does not know the site http://localhost:9090')
  })

  test('says in plain words that TLS was spoken to a port that has none', async () => {
    const [smtp, { url }] = [await startSmtp(), await startMoothall()]
    const faults = await faultsOf({
      url: url.replace('http:', 'https:'),
      mail: { smtp: smtp.url.replace('smtp:', 'smtps:') },
    })
    for (const text of [faults.mail, faults.address]) expect(text).toMatch(/: TLS failed \([a-z ]+\)\./)
  })

  test('warns of what suits a trial and not a public site', async () => {
    const { url, settings } = await startMoothall()
    expect(
      await faultsOf({ url, sites: settings.sites, inbox: { replyAddress: 'a@b.example' } }, 'warning'),
    ).toMatchObject({
      mail: expect.stringContaining('Set SMTP_URL'),
      mailboxes: expect.stringContaining('nothing receives it'),
      address: expect.stringContaining('Readers of https://blog.example cannot reach'),
    })
  })
})
