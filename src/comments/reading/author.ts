import { createHash } from 'node:crypto'
import type { Person } from '../../people/index.ts'
import type { ListedComment } from '../tree/listed-comment.ts'
import type { AuthorView } from './view.ts'

const TONES = 8
const INITIAL = /(?<![\p{L}\p{M}\p{N}'’])[\p{L}\p{N}]\p{M}*/gu

/** Drawn from the name alone, so that an avatar says nothing about an address. */
export function avatarOf(name: string): Pick<AuthorView, 'initials' | 'tone'> {
  const [first = '', ...others] = name.match(INITIAL) ?? []
  let hash = 0
  for (let index = 0; index < name.length; index++) hash = (hash * 31 + name.charCodeAt(index)) % 65_521
  // Two letters suit only the scripts that have capitals.
  const last = first.toLowerCase() === first.toUpperCase() ? '' : (others.at(-1) ?? '')
  return { initials: (first + last).toUpperCase(), tone: hash % TONES }
}

export function gravatarUrl(email: string, size = 80): string {
  const hash = createHash('sha256').update(email.trim().toLowerCase()).digest('hex')
  return `https://gravatar.com/avatar/${hash}?s=${size}&d=identicon`
}

export function authorOf(
  comment: ListedComment,
  person: Person | undefined,
  site: string,
  gravatar: boolean,
): AuthorView {
  const name = person?.name ?? comment.authorName
  const author: AuthorView = { name, ...avatarOf(name) }
  const website = person ? person.website : comment.authorWebsite
  if (website && /^https?:\/\//i.test(website)) author.website = website
  const email = person?.email ?? comment.authorEmail
  const picture = person?.picture ?? (gravatar && email && gravatarUrl(email))
  if (picture) author.picture = picture
  if (!person) return author
  author.member = true
  if (person.handle) author.handle = person.handle
  if (person.role === 'admin' || (person.role === 'moderator' && (person.sites?.includes(site) ?? true)))
    author.staff = true
  return author
}
