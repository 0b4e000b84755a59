import { describe, expect, test } from 'vitest'
import { extractReply } from '../../../../src/features/inbox/reading/index.ts'
import { posted } from './posted.ts'

const HEADERS = 'From: Bo Ek <bo@example.org>\nSent: 5 March 2024 09:14\nTo: Ann <ann@example.org>\nSubject: Seeds'
const [WHEN, WHO] = ['Which day shall we sow the beans?', 'Who brings the long ladder?']
const ASKED = `${WHEN}\n${WHO}\nBo`
const under = (history) => `Thanks.\n\n${HEADERS}\n\n${history}`

describe('an answer on the line of its question', () => {
  test.each([
    ['one word', `${WHEN} Friday\n${WHO} Me\nBo`, `> ${WHEN}\nFriday\n> ${WHO}\nMe`],
    ['only the last', `${WHEN}\n${WHO} [Ann] I do.\nBo`, `> ${WHEN}\n> ${WHO}\n[Ann] I do.`],
    ['with no space', `${WHEN}Friday\n${WHO}\nBo`, `> ${WHEN}\nFriday`],
    ['an emoji', `${WHEN} 🤷\n${WHO}\nBo`, `> ${WHEN}\n🤷`],
    ['a link', `${WHEN} https://cal.example/1\n${WHO}\nBo`, `> ${WHEN}\nhttps://cal.example/1`],
    ['like the next question', `${WHEN} Who knows\n${WHO}\nBo`, `> ${WHEN}\nWho knows`],
    ['in one paragraph', `${WHEN} Friday ${WHO} Me\nBo`, `> ${WHEN}\nFriday\n> ${WHO}\nMe`],
    [
      'rewrapped',
      `Which day shall we sow the\nbeans? Friday\n${WHO}`,
      '> Which day shall we sow the\n> beans?\nFriday',
    ],
  ])('is kept: %s', (_, history, expected) => {
    expect(extractReply(under(history), [ASKED]).reply).toBe(`Thanks.\n\n${expected}`)
  })

  test('is kept after the last line, and in a script without spaces', () => {
    const asked = '豆をまくのは金曜日ですか、土曜日ですか？'
    expect(extractReply(under(`${asked}土曜日です。`), [asked]).reply).toBe(`Thanks.\n\n> ${asked}\n土曜日です。`)
  })

  test('keeps its emphasis', async () => {
    const html = `${under('').replaceAll('\n', '<br>')}<p>${WHEN} <b>Friday</b></p><p>${WHO}</p>`
    const { source } = await posted({ html }, { answered: [ASKED] })
    expect(source).toBe(`Thanks.\n\n> ${WHEN}\n<b>Friday</b>`)
  })

  test.each([
    `${WHEN} Who brings\nthe long ladder? Bo`,
    `${WHEN} <https://scanner.example/?u=1>\n${WHO}\nBo`,
    `${WHEN} [1]\n${WHO} [seeds.example]\nBo`,
    `${WHEN} (https://seeds.example/plan)\n${WHO}\nBo`,
    `1. ${WHEN}\n2. ${WHO}\nBo`,
  ])('is not seen in what a client changed: %j', (history) => {
    expect(extractReply(under(history), [ASKED]).reply).toBe('Thanks.')
  })

  test('is not seen in an answer that begins like the next line', () => {
    const { reply } = extractReply(under(`${WHEN}\n${WHO}\nBo has one\nBo`), [ASKED])
    expect(reply).toBe(`Thanks.\n\n> ${WHEN}\n> ${WHO}\nBo has one`)
  })
})

test('folds with only trimmed text between them are one', async () => {
  const plain = under(`${WHEN} Friday\n${WHO}\nBo\n\nSee:\nhttps://a.example\n\nOr ask:\nhttps://b.example`)
  const { source } = await posted({ plain }, { answered: [ASKED] })
  expect(source).toBe(`Thanks.\n\n> ${WHEN}\nFriday\n\n[[fold]]\nSee:\n\nOr ask:\n[[end]]`)
})

test.each([
  ['Bo Ek <bo@example.org>', 'From: Bo Ek\n'],
  ['Bo Ek [mailto:bo@example.org]', 'From: Bo Ek\n'],
  ['bo at example.org (Bo Ek)', 'From: (Bo Ek)\n'],
  ['"bo@example.org" <bo@example.org>', ''],
])('a forward from %s names its sender, date and subject, and no address', async (from, shown) => {
  const plain = `---------- Forwarded message ---------\n${HEADERS.replace(/Bo Ek <.*>/, from)}\n\nSow now.`
  expect((await posted({ plain })).source).toBe(
    `[[forward: Forwarded]]\n${shown}Sent: 5 March 2024 09:14\nSubject: Seeds\n\nSow now.\n[[end]]`,
  )
})
