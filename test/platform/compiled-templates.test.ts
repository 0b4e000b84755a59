import fc from 'fast-check'
import { Drop, type FS, Liquid } from 'liquidjs'
import { expect, test } from 'vitest'
import { addFormTags } from '../../src/http/forms/tags.ts'
import { compilingEngine, DIALECT } from '../../src/platform/templates/compile/index.ts'
import { asLiquidFiles, listTemplates } from '../../src/platform/templates/files.ts'

type Files = Record<string, string>

function inMemory(files: Files): FS {
  const [has, read] = [(name: string) => Object.hasOwn(files, name), (name: string) => files[name] ?? '']
  return {
    resolve: (_folder, name) => name,
    existsSync: has,
    exists: async (name) => has(name),
    readFileSync: read,
    readFile: async (name) => read(name),
  }
}

/** The compiling engine and plain LiquidJS. */
function bothEngines(fs: FS, escapes = true): Liquid[] {
  const options = { fs, ...(escapes && { outputEscape: 'escape' as const }) }
  const engines = [compilingEngine(options), new Liquid({ ...DIALECT, ...options })]
  for (const liquid of engines) {
    liquid.registerFilter('later', async (value) => value)
    liquid.registerFilter('fail', () => Promise.reject(new Error('It failed')))
    liquid.registerFilter('shout', { raw: true, handler: (value, ...args) => `<${value} ${args}>` })
    liquid.registerTag('slow', { render: async (scope) => `(${await liquid.evalValue('x', scope)})` })
  }
  return engines
}

/** The text, or else the reason for the error. */
function outcomeOf(liquid: Liquid, name: string, data: object): Promise<string> {
  const rendering = liquid.renderFile(name, data, { globals: { g: 'global', y: 'hidden' } })
  return rendering.catch((error) => `Error: ${error.message.replace(/, (file|line):.*/, '')}`)
}

class Standing extends Drop {
  constructor(readonly value: unknown) {
    super()
  }
  override valueOf() {
    return this.value as object
  }
  override liquidMethodMissing(key: string | number) {
    return `missing ${key}`
  }
}

class Model {
  constructor(readonly value: unknown) {}
  get a() {
    return this.value
  }
  async b() {
    return this.value
  }
}

const pick = fc.constantFrom
const plain = pick(undefined, null, true, false, 0, 1, 2.5, '', ' ', '1', 'part', `<a b="c">&'`, new Date(0))
const { datum } = fc.letrec<{ datum: unknown }>((tie) => ({
  datum: fc.oneof(
    { maxDepth: 2 },
    plain,
    fc.array(tie('datum'), { maxLength: 3 }),
    fc.record({ a: tie('datum'), b: tie('datum'), next: plain }, { requiredKeys: [], noNullPrototype: true }),
    tie('datum').chain((value) =>
      pick<unknown>(
        new Standing(value),
        new Model(value),
        new Set([value]),
        { toLiquid: () => ({ a: value }) },
        { a: Promise.resolve(value) },
      ),
    ),
  ),
}))
const data = fc.record({ x: datum, y: datum, z: datum, list: fc.array(datum, { minLength: 2, maxLength: 3 }) })

/** Text with a value from each generator in its gaps. */
const liquid = (texts: TemplateStringsArray, ...gaps: fc.Arbitrary<string>[]): fc.Arbitrary<string> =>
  fc.tuple(...gaps).map((values) => String.raw({ raw: texts }, ...values))

const variable = pick('x', 'y', 'z', 'g', 'list', 'unset')
const property = pick(
  '',
  '',
  '',
  '.a',
  '.b',
  '.a.b',
  '.size',
  '.first',
  '.last.a',
  '[0]',
  '[-1]',
  '[y]',
  '["a"]',
  '.next',
)
const operand = fc.oneof(
  { weight: 3, arbitrary: liquid`${variable}${property}` },
  pick('nil', 'empty', 'blank', 'true', 'false', '1', '"1"', '""', '"<b>"', '(1..2)'),
  pick('forloop.index', 'forloop.last', 'forloop.name', 'forloop.parentloop.rindex', 'block.super'),
)
const operator = pick('==', '!=', '<', '>', '<=', '>=', 'contains', 'and', 'or')
const condition = fc.oneof(
  operand,
  liquid`${operand} ${operator} ${operand}`,
  liquid`${operand} ${operator} ${operand} ${pick('and', 'or', 'or not', '')} ${operand}`,
)
const filter = fc.oneof(
  pick('', '', '| raw', '| later', '| upcase', '| size', '| later | raw'),
  liquid`| ${pick('default', 'append', 'plus')}: ${operand}`,
  liquid`| shout: ${operand}, named: ${operand}`,
)
const value = liquid`${fc.oneof(operand, condition)} ${filter}`
const blockName = pick('one', 'two', '')

function nodes(included: string[]): fc.Arbitrary<string> {
  return fc.letrec<{ node: string; body: string }>((tie) => {
    const body = tie('body')
    const file = pick('', ...included)
    const partial = liquid`{% ${pick('include', 'include', 'render')} ${file}${pick('', '', ', x: y', ', z: 1, y', ' with list')} %}`
    const leaf = fc.oneof(
      pick(
        'text',
        '\n',
        ' {{- x -}} ',
        '{% slow %}',
        '{% increment z %}',
        '{% cycle 1, 2 %}',
        '{{ block.super | raw }}',
      ),
      liquid`{{ ${value} }}`,
      liquid`{% assign ${variable} = ${value} %}{{ x }}`,
      liquid`{% if ${condition} %}{% ${pick('break', 'continue')} %}{% endif %}`,
      partial.map((tag) => (/(include|render) ["u]/.test(tag) ? tag : '{{ y }}')),
    )
    const loop = pick('', '', '', 'limit: 1', 'offset: continue', 'reversed')
    const node = fc.oneof(
      { maxDepth: 3 },
      { weight: 6, arbitrary: leaf },
      liquid`{% if ${value} %}${body}{% elsif ${condition} %}${body}{% else %}${body}{% endif %}`,
      liquid`{% unless ${condition} %}${body}{% elsif ${operand} %}${body}{% endunless %}`,
      liquid`{% case ${operand} %}{% when ${operand}, 1 %}${body}{% when ${operand} %}${body}{% else %}-{% endcase %}`,
      liquid`{% for ${variable} in ${fc.oneof(pick('list'), operand)} ${loop} %}${body}{% else %}${body}{% endfor %}`,
      liquid`{% capture ${variable} %}${body}{% endcapture %}`,
      { weight: 2, arbitrary: liquid`{% block ${blockName} %}${body}{% endblock %}` },
    )
    return { node, body: fc.array(tie('node'), { minLength: 1, maxLength: 3 }).map((list) => list.join('')) }
  }).body
}

const withBlocks = (body: fc.Arbitrary<string>) =>
  liquid`${body}{% block one %}${body}{% endblock %}{% block ${blockName} %}${body}{% endblock %}`

const files = fc.record({
  base: withBlocks(nodes([])),
  part: liquid`${pick('', '{% layout "base" %}', '{% layout "base", x: z %}', '{% layout none %}')}${withBlocks(nodes([]))}`,
  main: liquid`${pick('', '', '{% layout "part" %}')}${withBlocks(nodes(['"part"', '"base"', '"{{ \'part\' }}"', 'used']))}`,
})

test('generated templates give the same text as in LiquidJS', async () => {
  let failed = 0
  const isSame = fc.asyncProperty(files, data, fc.boolean(), async (sources, given, escapes) => {
    const engines = bothEngines(inMemory(sources), escapes)
    const [ours, theirs] = await Promise.all(
      engines.map((engine) => outcomeOf(engine, 'main', { ...given, used: 'part' })),
    )
    expect(ours).toBe(theirs)
    if (theirs?.startsWith('Error: ')) failed++
  })
  const numRuns = 300
  await fc.assert(isSame, { seed: 1, numRuns })
  expect(failed).toBeLessThan(numRuns / 3)
})

test('text in a template is never taken for code', async () => {
  const pieces = pick('"', "'", '`', '\\', '${', '}', ']', ')', ';', '\n', '\u2028', '*/', '//', 'throw 1', '__proto__')
  const isSame = fc.asyncProperty(fc.string({ unit: pieces }), async (text) => {
    const quoted = JSON.stringify(text)
    const main = `${text}{{ ${quoted} }}{{ x[${quoted}] }}{{ [${quoted}] }}{{ x | shout: ${quoted}: 1 }}`
    const given = { x: { [text]: 'inner' }, [text]: 'outer' }
    const [ours, theirs] = await Promise.all(
      bothEngines(inMemory({ main })).map((each) => outcomeOf(each, 'main', given)),
    )
    expect(ours).toBe(theirs)
  })
  await fc.assert(isSame, { seed: 1, numRuns: 200 })
})

test.each([
  ['a filter that throws', '{{ "%E0%A4" | url_decode }}', 'URI malformed'],
  ['a filter that rejects', '{{ 1 | later | fail }}', 'It failed'],
  ['a getter that throws', '{% if broken.a %}{% endif %}', 'No such row'],
  ['a missing template', '{% include "nowhere" %}', 'Failed to lookup "nowhere"'],
  ['an unset name', '{% include unset %}', 'illegal file path'],
  ['an unknown filter', '{{ 1 | nothing }}', 'undefined filter: nothing'],
  ['an interpreted tag', '{% echo 1 | fail %}', 'It failed'],
])('%s is reported with its template and line', async (_name, mistake, reason) => {
  const main = '{% for i in (1..2) %}{% include "part" %}{% endfor %}'
  const engine = bothEngines(inMemory({ main, part: `{% if true %}\n{{ 1 }}\n${mistake}{% endif %}` }))[0] as Liquid
  const broken = {
    get a() {
      throw new Error('No such row')
    },
  }
  const { message } = await engine.renderFile('main', { broken }).catch((error) => error)
  expect(message).toContain(reason)
  expect(message).toContain('file:part, line:3')
})

test("a block may include its own template's layout", async () => {
  const main = '{% layout "base" %}{% block one %}{{ block.super | raw }}{% endblock %}'
  const base = '<{% block one %}{{ x }}{% unless x %}{% include "base", x: 1 %}{% endunless %}{% endblock %}>'
  for (const engine of bothEngines(inMemory({ base, main }))) expect(await engine.renderFile('main')).toBe('<<1>>')
})

test('a long loop lets other work run, and loses nothing', async () => {
  const engine = bothEngines(inMemory({ main: '{% for i in (1..9) %}{{ i }}{{ step }}{% endfor %}' }))[0] as Liquid
  let turned = false
  setImmediate(() => {
    turned = true
  })
  function step(): string {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5)
    return turned ? '+' : '-'
  }
  expect(await engine.renderFile('main', { step })).toMatch(/^1-2.3.4.5.6.7.8.9\+$/)
})

/** Has every property, and each is a value of some kind that depends only on the seed and its path. */
function anyData(path: string): unknown {
  const hash = [...path].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 65_521, 7)
  const name = path.slice(path.lastIndexOf('.') + 1)
  if (/template$/i.test(name)) return name === 'itemTemplate' ? 'comments/comment' : 'comments/fields'
  if (/^(slots|afterBody|actions)$/.test(name))
    return Object.assign(['attachments/list'], { afterBody: ['attachments/list'] })
  if (path.includes('.') && hash % 4 === 0) return [undefined, '', 0, 3, `<${name}>`][hash % 5]
  const own: Record<PropertyKey, unknown> = {
    [Symbol.toPrimitive]: () => `"${path}"`,
    [Symbol.iterator]: () => [anyData(`${path}.0`), anyData(`${path}.1`)].values(),
  }
  const isProtocol = (key: string) =>
    /^(then|throw|toLiquid|toJSON|liquidMethodMissing|equals|indexOf|length)$/.test(key)
  return new Proxy(own, {
    has: () => true,
    get: (_own, key) => (typeof key === 'symbol' || isProtocol(key) ? own[key] : anyData(`${path}.${key}`)),
  })
}

test('every shipped template gives the same text as in LiquidJS', async () => {
  const shipped = listTemplates(undefined)
  const engines = bothEngines(asLiquidFiles(shipped))
  for (const engine of engines) {
    addFormTags(engine)
    for (const name of ['once', 'captcha']) engine.registerTag(name, { render: () => name })
    // Moothall's own filters want real values, so these only show what they were given.
    engine.filters = new Proxy(engine.filters, {
      get: (known, name: string) => known[name] ?? ((...args: unknown[]) => `${name}(${args})`),
    })
  }
  for (const name of [...shipped.keys()].filter((each) => !each.startsWith('moothall/'))) {
    const outcomes = []
    for (const seed of ['a', 'b', 'c', 'd']) {
      const [ours, theirs] = await Promise.all(
        engines.map((engine) => outcomeOf(engine, name, anyData(seed) as object)),
      )
      expect(ours, name).toBe(theirs)
      outcomes.push(ours)
    }
    expect(outcomes, name).toContainEqual(expect.not.stringMatching(/^Error: /))
  }
})
