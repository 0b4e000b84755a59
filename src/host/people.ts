import { z } from 'zod'
import type { Context } from '../app/index.ts'
import {
  type ApiKey,
  changePerson,
  createApiKey,
  deletePerson,
  findPerson,
  type HostUser,
  listApiKeys,
  type Person,
  personByHostId,
  personForHostUser,
  revokeApiKey,
} from '../features/people/index.ts'
import { parseInput } from '../http/index.ts'

const fate = z.object({ comments: z.enum(['erase', 'anonymise']) })

/** A person, or their id, handle or verified email address. */
type PersonName = Pick<Person, 'id'> | string

/** These act as the host. */
export interface PeopleCalls {
  get(person: PersonName): Promise<Person>
  /** Undefined for a user whom Moothall has not seen. */
  byHostId(id: string | number): Promise<Person | undefined>
  /** Applies a change of name, address or role now, rather than at the user's next request. */
  sync(user: HostUser): Promise<Person>
  setBanned(person: PersonName, banned: boolean): Promise<Person>
  /** Call it when you delete the user. */
  delete(person: PersonName, options: { comments: 'erase' | 'anonymise' }): Promise<void>
  apiKeys: {
    /** The key acts as that person, and cannot be shown again. */
    create(person: PersonName, name: string): Promise<ApiKey & { key: string }>
    list(person: PersonName): Promise<ApiKey[]>
    revoke(person: PersonName, id: number): Promise<void>
  }
}

export function peopleCalls(context: Context): PeopleCalls {
  const { db, longWork } = context
  const get = (person: PersonName): Promise<Person> => findPerson(db.sql, String(Object(person).id ?? person))
  const idOf = async (person: PersonName): Promise<string> => (await get(person)).id
  async function finished(person: Person): Promise<Person> {
    await longWork.finish({ subject: person.id })
    return person
  }
  return {
    get,
    byHostId: (id) => personByHostId(db.sql, id),
    sync: async (user) => finished(await personForHostUser(context, user)),
    async setBanned(person, banned) {
      const id = await idOf(person)
      return finished(await db.write((tx) => changePerson(context, tx, id, { banned })))
    },
    async delete(person, options) {
      const [id, { comments }] = [await idOf(person), parseInput(fate, options)]
      await db.write((tx) => deletePerson(context, tx, id, comments))
      await longWork.finish({ subject: id })
    },
    apiKeys: {
      create: async (person, name) => createApiKey(db.sql, await idOf(person), name),
      list: async (person) => listApiKeys(db.sql, await idOf(person)),
      revoke: async (person, id) => revokeApiKey(db.sql, await idOf(person), id),
    },
  }
}
