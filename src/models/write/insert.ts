import { randomUUID } from 'node:crypto'
import {
  ColumnNode,
  type Expression,
  InsertQueryNode,
  PrimitiveValueListNode,
  ReturningNode,
  SelectionNode,
  sql,
  TableNode,
  ValuesNode,
} from 'kysely'
import { type Dialect, encode } from '../codec.ts'
import { type Definition, definitionOfObject } from '../declare/definition.ts'
import { defaultOf } from '../declare/field.ts'
import { type Entity, entityOf, type Row, type RowKeys, SNAPSHOT } from '../declare/state.ts'
import type { Model } from '../declare/types.ts'
import { problemWith, refuse } from '../declare/validation.ts'
import { ModelError, type Problem } from '../error.ts'
import { groupBy } from '../group-by.ts'
import { aliased, wrap } from '../query/nodes.ts'
import type { Session, Setup } from '../session.ts'
import { batches } from './batches.ts'

/** A checked object and its stored values, by column. */
export interface Draft {
  readonly entity: Entity
  readonly definition: Definition
  readonly row: Row
}

const columnKeys = new WeakMap<Definition, RowKeys>()

function columnKeysOf(definition: Definition): RowKeys {
  let keys = columnKeys.get(definition)
  if (!keys) {
    keys = new Map(
      [definition.key, definition.discriminator, ...definition.fields].map((field) => [field, field.column]),
    )
    columnKeys.set(definition, keys)
  }
  return keys
}

export function requireConcrete({ catalog }: Setup, definition: Definition): Definition {
  if (!catalog.known(definition).abstract) return definition
  throw new ModelError('abstract_model', `"${definition.name}" is abstract. Create an object of one of its subclasses.`)
}

function storedKey({ key }: Definition, id: unknown, dialect: Dialect, problems: Problem[]): unknown {
  if (id === undefined && key.kind !== 'text') return key.kind === 'uuid' ? randomUUID() : undefined
  const problem = problemWith(key, id)
  if (problem) problems.push(problem)
  return encode(key, id, dialect)
}

export function draftOf(setup: Setup, object: Model): Draft {
  const definition = requireConcrete(setup, definitionOfObject(object))
  const entity = entityOf(object)
  const problems: Problem[] = []
  const row: Row = { id: storedKey(definition, entity.id, setup.dialect, problems), type: definition.name }
  for (const field of definition.fields) {
    let value = entity[field.name]
    if (value === undefined) value = entity[field.name] = defaultOf(field)
    const problem = problemWith(field, value)
    if (problem) problems.push(problem)
    else row[field.column] = encode(field, value, setup.dialect)
  }
  if (problems.length > 0) refuse(definition, problems)
  return { entity, definition, row }
}

/** PostgreSQL, unlike SQLite, would later hand out a key that was given explicitly. */
function advanceSequence(rows: readonly Row[]): Expression<unknown> {
  const highest = rows.reduce((most, { id }) => Math.max(most, id as number), Number.MIN_SAFE_INTEGER)
  const sequence = sql`pg_get_serial_sequence(tableoid::regclass::text, 'id')`
  return sql`case when id = ${highest} then
    case when id > coalesce(pg_sequence_last_value(${sequence}), 0) then setval(${sequence}, id) end end`
}

// Built from nodes, since the query builder would inspect every value of every row.
function insertion(
  table: string,
  columns: readonly string[],
  rows: readonly Row[],
  returning?: Expression<unknown>,
): Expression<unknown> {
  const node = InsertQueryNode.cloneWith(InsertQueryNode.create(TableNode.create(table)), {
    columns: columns.map(ColumnNode.create),
    values: ValuesNode.create(
      rows.map((row) => PrimitiveValueListNode.create(columns.map((column) => row[column] ?? null))),
    ),
    ...(returning && {
      returning: ReturningNode.create([SelectionNode.create(aliased(returning, 'id').toOperationNode())]),
    }),
  })
  return wrap(node)
}

type Step = (session: Session) => Promise<unknown>

function columnsIn(table: string, drafts: readonly Draft[]): string[] {
  const definitions = [...new Set(drafts.map(({ definition }) => definition))]
  const columns = new Set<string>()
  for (const { fields } of definitions) for (const field of fields) if (field.table === table) columns.add(field.column)
  return [...columns]
}

function rootSteps({ table, key }: Definition, drafts: readonly Draft[], dialect: Dialect): Step[] {
  const columns = ['type', ...columnsIn(table, drafts)]
  const rows = drafts.map(({ row }) => row)
  const hasSequence = dialect === 'postgres' && key.kind === 'integer'
  const keyed = batches(
    rows.filter(({ id }) => id !== undefined),
    columns.length + 1,
  ).map((batch): Step => {
    return (session) =>
      session.run(insertion(table, ['id', ...columns], batch, hasSequence ? advanceSequence(batch) : undefined))
  })
  const unkeyed = batches(
    rows.filter(({ id }) => id === undefined),
    columns.length,
  ).map(
    (batch): Step =>
      async (session) => {
        const returned = await session.rows(insertion(table, columns, batch, sql.ref('id')))
        // Keys are taken in the order of the rows, but SQLite may return them in any order.
        const keys = returned.map(({ id }) => Number(id)).sort((a, b) => a - b)
        for (const [index, row] of batch.entries()) row.id = keys[index]
      },
  )
  return [...keyed, ...unkeyed]
}

/** Inserts the rows of one subclass table. The drafts must have their keys by the time the steps run. */
export function subclassSteps({ table, ownFields }: Definition, drafts: readonly Draft[]): Step[] {
  const columns = ['id', ...ownFields.map(({ column }) => column)]
  const rows = drafts.map(({ row }) => row)
  return batches(rows, columns.length).map((batch) => (session) => session.run(insertion(table, columns, batch)))
}

export function markStored({ entity, definition, row }: Draft): void {
  entity.id = row.id
  entity.type = definition.name
  entity[SNAPSHOT] = { row, keys: columnKeysOf(definition) }
}

/** Takes one statement for each table and batch, whatever the mix of types. */
export async function insertDrafts(session: Session, drafts: readonly Draft[]): Promise<void> {
  const { catalog, dialect } = session.setup
  const steps: Step[] = []
  const hierarchies = groupBy(drafts, ({ definition }) => definition.root)
  for (const [root, members] of hierarchies) steps.push(...rootSteps(root, members, dialect))
  for (const [root, members] of hierarchies) {
    for (const owner of catalog.family(root)) {
      if (owner === root || !owner.ownsTable) continue
      steps.push(
        ...subclassSteps(
          owner,
          members.filter(({ definition }) => definition.isA(owner)),
        ),
      )
    }
  }
  await session.atomically(async (inside) => {
    for (const step of steps) await step(inside)
  }, steps.length > 1)
}
