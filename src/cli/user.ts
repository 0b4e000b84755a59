import { text } from 'node:stream/consumers'
import { type Command, Option } from 'commander'
import type { Context } from '../app/index.ts'
import type { Person, PersonChanges, Role } from '../features/people/index.ts'
import { MoothallError } from '../platform/errors/index.ts'
import { normalEmail } from '../platform/mailer/index.ts'
import { withInstance } from './options.ts'
import { print } from './print.ts'

type People = typeof import('../features/people/index.ts')

interface Flags {
  name?: string
  role?: Role
  site?: string[]
  passwordStdin?: boolean
}

const PERSON = 'an address, a handle or an id'

function withPeople(command: Command, work: (context: Context, people: People) => Promise<void>): Promise<void> {
  return withInstance(command, async (context) => work(context, await import('../features/people/index.ts')))
}

function describe({ name, handle, email, role, sites, banned }: Person): string {
  const status = `${banned ? 'banned ' : ''}${role}${sites ? ` of ${sites.join(', ')}` : ''}`
  return `${name} (${[`@${handle}`, email].filter(Boolean).join(', ')}): ${status}`
}

function roleFrom({ role, site }: Flags, usual: Role): PersonChanges {
  if (site && role && role !== 'moderator') throw new MoothallError('invalid_flags', '--site is for moderators only.')
  return { role: role ?? (site ? 'moderator' : usual), sites: site ?? null }
}

// A password among the arguments would show in the process list and the shell's history.
async function hashFromStdin(context: Context, people: People): Promise<string> {
  people.requireWay(context, 'password')
  return people.hashNewPassword((await text(process.stdin)).replace(/\r?\n$/, ''))
}

function printWithLink(command: Command, person: Person, link?: string): void {
  const advice = link ? `\nTo choose a password, open this link within an hour:\n${link}` : ''
  print(command, { ...person, link }, describe(person) + advice)
}

function create(address: string, flags: Flags, command: Command): Promise<void> {
  return withPeople(command, async (context, people) => {
    const email = people.signInEmail(address)
    const name = flags.name ?? email.replace(/@.*/, '')
    const details = { name, email, emailVerified: true, ...roleFrom(flags, 'member') }
    const hash = flags.passwordStdin ? await hashFromStdin(context, people) : undefined
    const { person, link } = await context.db.write(async (tx) => {
      const person = await people.createPerson(context, tx, details)
      if (hash) await people.storePassword(tx, person.id, hash)
      const needsLink = !hash && people.waysIn(context).password
      return { person, link: needsLink ? await people.resetLink(context, tx, person) : undefined }
    })
    printWithLink(command, person, link)
  })
}

function change(name: string, changes: PersonChanges, command: Command): Promise<void> {
  return withPeople(command, async (context, people) => {
    const person = await people.findPerson(context.db.sql, name)
    if (changes.role && context.settings.identify) people.refuseIfRoleIsHosts(person)
    const changed = await context.db.write((tx) => people.changePerson(context, tx, person.id, changes))
    await context.longWork.finish({ subject: person.id })
    printWithLink(command, changed)
  })
}

/** Someone who deleted their account while banned is known only by the marks that they left. */
function unban(name: string, _flags: Flags, command: Command): Promise<void> {
  return change(name, { banned: false }, command).catch((error) => {
    if (!(error instanceof MoothallError) || error.code !== 'unknown_person') throw error
    return withPeople(command, async (context, { liftBanMarks }) => {
      if (!(await liftBanMarks(context, context.db.sql, { email: normalEmail(name) }))) throw error
      print(command, { email: name, banned: false }, `The ban on the deleted account of ${name} is lifted.`)
    })
  })
}

function reset(name: string, flags: Flags, command: Command): Promise<void> {
  return withPeople(command, async (context, people) => {
    people.requireWay(context, 'password')
    const person = await people.findPerson(context.db.sql, name)
    if (!person.emailVerified) {
      const message = `${person.name} has no confirmed address, so a password would be of no use.`
      throw new MoothallError('no_address', message)
    }
    if (!flags.passwordStdin) {
      return printWithLink(command, person, await context.db.write((tx) => people.resetLink(context, tx, person)))
    }
    const hash = await hashFromStdin(context, people)
    await context.db.write((tx) => people.storePassword(tx, person.id, hash))
    print(command, person, `${person.name} has a new password, and is signed out everywhere.`)
  })
}

function list(search: string | undefined, { role }: Flags, command: Command): Promise<void> {
  return withPeople(command, async (context, people) => {
    let cursor: string | undefined
    do {
      const page = await people.listPeople(context.db.sql, { search, role, cursor, limit: 500 })
      for (const person of page.people) print(command, person, describe(person))
      cursor = page.next ?? undefined
    } while (cursor)
  })
}

export function addUserCommands(program: Command): void {
  const user = program.command('user').description('create, promote, ban and reset accounts')
  const role = (about: string): Option => new Option('--role <role>', about).choices(['admin', 'moderator', 'member'])
  const site = new Option('--site <id...>', 'make them a moderator of these sites only')
  const password = new Option('--password-stdin', 'read the password from standard input, and print no link')

  user
    .command('create')
    .description('make an account, and print a link for choosing its password')
    .argument('<email>')
    .option('--name <name>', 'the name to show (default: the part before the @)')
    .addOption(role('their role (default: member)'))
    .addOption(site)
    .addOption(password)
    .action(create)
  user
    .command('promote')
    .description("change someone's role")
    .argument('<person>', PERSON)
    .addOption(role('their new role (default: admin)'))
    .addOption(site)
    .action((name, flags, command) => change(name, roleFrom(flags, 'admin'), command))
  user
    .command('reset')
    .description('print a link for choosing a new password')
    .argument('<person>', PERSON)
    .addOption(password)
    .action(reset)
  user
    .command('ban')
    .description('stop someone from taking part')
    .argument('<person>', PERSON)
    .action((name, _flags, command) => change(name, { banned: true }, command))
  user.command('unban').description('lift a ban').argument('<person>', PERSON).action(unban)
  user
    .command('list')
    .description('list accounts, newest first')
    .argument('[search]', 'part of a name, a handle or an address')
    .addOption(role('only those with this role'))
    .action(list)
}
