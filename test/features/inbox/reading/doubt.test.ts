import { describe, expect, test } from 'vitest'
import { extractReply, inspectMessage, readBody } from '../../../../src/features/inbox/reading/index.ts'
import { raw, read, readParts } from './mail.ts'

const WROTE = 'On Tue, Mar 5, 2024 at 9:14 AM Bo Ek <bo@example.org> wrote:'
const HEADERS = 'From: Bo Ek <bo@example.org>\nSent: 5 March 2024 09:14\nTo: Ann\nSubject: Seeds'
const QUOTE = `${WROTE}\n> When shall we sow?\n> Bo`
const replyOf = (text, answered) => extractReply(text, answered).reply
const foldedIn = ({ trimmed }) => trimmed.filter(({ folded }) => folded).map(({ text }) => text)

describe('under the last quote', () => {
  test.each([
    '--\nDig for victory',
    '~~~~~~~~\nPosta wysłana przez listę Ogród\nhttps://lists.example/ogrod',
    '=-=-=-=-=\nTry Acme Mail today, and get a year of storage for free!\nwww.acme.example',
    'Ann Lee\nHead Gardener\n+44 20 7946 0000',
  ])('%j is folded, and brings no quote back', (below) => {
    const extracted = extractReply(`In May.\n\n${QUOTE}\n\n${below}`)
    expect(extracted.reply).toBe('In May.')
    expect(foldedIn(extracted)).toEqual([below])
  })

  test.each(['Cheers,\nAnn', 'Regards, Ann'])('the sign-off %j stays, without the quote', (signOff) => {
    expect(replyOf(`In May.\n\n${QUOTE}\n\n${signOff}`)).toBe(`In May.\n\n${signOff}`)
  })

  test.each([
    ['In May.', 'Or see https://seeds.example'],
    ['In May.', 'No'],
    ['In May.', '-----\nCome to think of it, we could also do it in April.'],
    ['Hi Bo,', '--\nWe could do it in May.'],
  ])('after %j, %j is an answer', (above, below) => {
    expect(replyOf(`${above}\n\n${QUOTE}\n\n${below}`)).toBe(`${above}\n\n> When shall we sow?\n> Bo\n\n${below}`)
  })

  test('the end of a sentence that a server wrapped is part of the quote', () => {
    const quote = '> Shall we sow the beans on Friday, or wait until the frost has left the gar\nden for good?\n>\n> Bo'
    expect(replyOf(`Wait.\n\n${WROTE}\n${quote}`)).toBe('Wait.')
  })
})

test.each([
  ['wrapped at its commas', 'On 5 March 2024,\nat 09:14,\nBo Ek <bo@example.org> wrote:\n> When?'],
  ['that says "you"', 'On 5 March 2024 you wrote:\n\nWhen?'],
  [
    'with its date first, under an unknown label',
    `Skrivet den: 05/03/2024 09:14\nFrom: bo@example.org\nTo: Ann\n\nWhen?`,
  ],
  ['wrapped inside its date', 'Bo <bo@example.org> schrieb am Di., 5.\nMärz 2024, 09:14:\n> Wann?'],
  ['under a signature with a long dash', `—\nAnn Lee\nHead Gardener\n\n${QUOTE}`],
  [
    'with its date on a line above',
    'On Tue, 5 Mar 2024 09:14:02 +0000\nBo <bo@example.org> wrote:\n\n> When?\n\n<snip>',
  ],
  [
    'with only its subject known',
    '--- Stary list ---\nTemat: Seeds\nKiedy: 5.03.2024 09:14\nKto: bo@example.org\nKogo: ann@example.org\n\nWhen?',
  ],
  ['with no colon', 'Bo Ek <bo@example.org> 5 March 2024 09:14\n> When?'],
  [
    'between dashes, and wrapped',
    '---- On Tue, 05 Mar 2024 09:14:02 +0100 Bo Ek\n<bo@example.org> wrote ----\n\nWhen?',
  ],
  ['that runs into the earlier mail', `${WROTE} When?\nBo`],
  ['on one line', `${HEADERS.replaceAll('\n', ' ')}\n\nWhen?`],
])('an introduction %s is trimmed', (_, history) => {
  expect(replyOf(`In May,\nAnn\n\n${history}`)).toBe('In May,\nAnn')
})

test('a footnote under a signature stays', () => {
  expect(replyOf('See the plan [1].\n\n-- \nAnn\n\n[1] https://plan.example')).toBe(
    'See the plan [1].\n\n[1] https://plan.example',
  )
})

test('words on the line of an attribution are kept', () => {
  expect(replyOf('In May On 5 Mar 2024, at 09:14, Bo <bo@example.org> wrote:\n> When?')).toBe('In May')
})

test('a legal notice under the text is trimmed, and a remark about one is not', () => {
  const notice = 'Legal notice\n\nThis message is confidential. Do not pass it on.'
  expect(replyOf(`In May.\n\nAnn\n\n${notice}`)).toBe('In May.\n\nAnn')
  const remark = 'In May.\n\nDisclaimer\n\nThis message is confidential, so I would ask you not to tell Bo.'
  expect(replyOf(remark)).toBe(remark)
})

describe('with the text that is answered', () => {
  const ASKED = 'Shall we sow the beans on Friday or on Saturday morning?\n\nWho brings the long ladder and the string?'
  const [WHEN, WHO] = ASKED.split('\n\n')
  const rewrapped = ASKED.replace('Friday ', 'Friday\n').replace('long', '*long*')

  test.each([
    ['no introduction', rewrapped],
    ['an unknown attribution', `Bo (bo@example.org) alisema 5/3/2024\n\n${rewrapped}`],
    ['unknown headers', `-----\nKutoka: bo@example.org\nTarehe: 5/3/2024\n\n${rewrapped}`],
    ['an unknown attribution and marks', `Bo alisema 5/3/2024 09:14\n${rewrapped.replace(/^/gm, '> ')}`],
    ['half of its marks', `${WROTE}\n> Shall we sow the beans on\nFriday or on Saturday morning?\n> ${WHO}`],
  ])('a repeat with %s is history', (_, history) => {
    expect(replyOf(`Saturday.\n\n${history}`, [ASKED])).toBe('Saturday.')
    expect(replyOf(`Saturday.\n\n${history}`)).not.toBe('Saturday.')
  })

  test('a repeat in HTML, and in a script without spaces, is history', () => {
    const html = '<p>土曜日です。</p><div>豆をまくのは<b>金曜日</b>ですか、<br>それとも土曜日の朝ですか。</div>'
    expect(readBody({ html }, ['豆をまくのは金曜日ですか、それとも土曜日の朝ですか。']).reply).toBe('土曜日です。')
  })

  test('what follows a repeat that nothing introduces is folded', () => {
    const extracted = extractReply(`Saturday.\n\n${ASKED}\n\nOpen the page:\nhttps://talk.example/c/1`, [ASKED])
    expect(extracted.reply).toBe('Saturday.')
    expect(foldedIn(extracted)).toEqual(['Open the page:\nhttps://talk.example/c/1'])
  })

  test.each(['Thanks for asking.\n\n', ''])('answers typed into Outlook’s history are found, under %j', (above) => {
    const text = `${above}${HEADERS}\n\n${WHEN}\nSaturday.\n\n${WHO}\nI do.\n\nOpen the page:\nhttps://talk.example/c/1`
    const { reply, hasOwnText } = extractReply(text, [ASKED])
    expect(reply.replace(/^> $/gm, '')).toBe(`${above}> ${WHEN}\nSaturday.\n\n> ${WHO}\nI do.`)
    expect(hasOwnText).toBe(true)
  })

  test('a line that was only rewritten on the way is no answer, and a sentence in place of one is folded', () => {
    const asked = `${WHEN}\nSee the plan\n${WHO}`
    const above = (middle) => extractReply(`Saturday.\n\n${HEADERS}\n\n${WHEN}\n${middle}\n${WHO}`, [asked])
    expect([above('Se<e th>e pIan').reply, foldedIn(above('Se<e th>e pIan'))]).toEqual(['Saturday.', []])
    expect(foldedIn(above('I have no plan yet.'))).toEqual(['I have no plan yet.'])
  })

  test.each([
    ['an answer in the words of the question', `> ${WHEN}\non Saturday morning`],
    ['one sentence of it', `I wonder too.\n\n${WHO}`],
    ['all of it, presented', `You asked:\n\n${ASKED}`],
    ['all of it, alone', ASKED],
  ])('%s is kept', (_, text) => {
    expect(replyOf(text, [ASKED])).toBe(text)
  })
})

describe('a forward', () => {
  const NEWS = 'The water is off on Friday.'

  test.each([
    ['Gmail', 'Water', `---------- Forwarded message ---------\n${HEADERS}\n\n${NEWS}`, NEWS],
    ['Outlook', 'FW: Water', `Get Outlook for iOS\n________\n${HEADERS}\n\n${NEWS}`, NEWS],
    ['Apple Mail', 'Water', `Begin forwarded message:\n\n${`${HEADERS}\n\n${NEWS}`.replace(/^/gm, '> ')}`, `> ${NEWS}`],
  ])('alone, from %s, gives its text without its headers', async (_, subject, body, text) => {
    const { reply, forwarded } = await inspectMessage('a.eml', raw(`Subject: ${subject}\n\n${body}`))
    expect([reply.replace(/^> \n/, ''), forwarded]).toEqual([text, true])
  })

  test('under a note is folded', async () => {
    const message = await read('Subject: Fwd: Water', `Mind this.\n\nBegin forwarded message:\n\n${HEADERS}\n\n${NEWS}`)
    expect([message.reply, message.forwarded, foldedIn(message)]).toEqual(['Mind this.', undefined, [NEWS]])
  })
})

describe('a reaction', () => {
  const part = (json, more = '') => `Content-Type: text/vnd.google.email-reaction+json; charset=UTF-8${more}\n\n${json}`

  test.each(['👍', '👩🏽‍🌾', '🇸🇪', '❤️'])('%s is known by its part, which is no attachment', async (emoji) => {
    const parts = [`\n${emoji}\n\nAnn hat über Gmail reagiert`, part(JSON.stringify({ emoji, version: 1 }))]
    expect(await readParts('alternative', parts)).toMatchObject({ reaction: emoji, reply: emoji, attachments: [] })
  })

  test.each([
    part('{"emoji":"yes","version":1}'),
    part('{"emoji":"👍","version":2}'),
    part('{'),
    part('{"emoji":"👍","version":1}', '\nContent-Disposition: attachment'),
  ])('is not made by %j', async (other) => {
    const message = await readParts('mixed', ['\nMy words', other])
    expect(message).toMatchObject({ reaction: null, reply: 'My words', attachments: [expect.anything()] })
  })
})
