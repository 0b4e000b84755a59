import { describe, expect, test } from 'vitest'
import { extractReply } from '../../../../src/features/inbox/reading/index.ts'

const WROTE = 'On Tue, Mar 5, 2024 at 9:14 AM Bo Ek <bo@example.org> wrote:'
const HEADERS = 'From: Bo Ek <bo@example.org>\nSent: 5 March 2024 09:14\nTo: Ann\nSubject: Seeds'
const replyOf = (text) => extractReply(text).reply

describe('quotes', () => {
  test('inline answers keep the quotes that they answer, and not the rest', () => {
    const answers = '> When?\n\nAt six.\n\n> Where?\nIn the shed.'
    expect(replyOf(`${WROTE}\n${answers}\n\n> Regards,\n> Bo`)).toBe(answers)
    expect(replyOf(`Hi Bo,\n\n${WROTE}\n${answers}`)).toBe(`Hi Bo,\n\n${answers}`)
  })

  test('an answer below one whole quoted mail stands alone', () => {
    expect(replyOf(`${WROTE}\n> When?\n>\n> Bo\n\nAt six.`)).toBe('At six.')
    expect(replyOf(`Sent from my iPhone\n\n> ${WROTE}\n>\n> When?\n\nAt six.`)).toBe('At six.')
  })

  test.each([
    ['bars', `${WROTE}\n| When?\n\nAt six.\n\n| Bo`, '| When?\n\nAt six.'],
    ['an indent', `Yes.\n\n${WROTE}\n\n    When?\n\nAt six.`, 'Yes.\n\n    When?\n\nAt six.'],
    ['an indent and nothing after', `Yes.\n\n${WROTE}\n\n    When?\n\n    ${WROTE}\n\n        Soon`, 'Yes.'],
    [
      'Supercite',
      `>>>>> Bo Ek\n>>>>>   on Tue, 5 Mar 2024 09:14 writes:\n\n    > When?\n\nSix.\n\n    > ${WROTE}\n    >> Where?\n\nHere.\n\n    > Bo`,
      `    > When?\n\nSix.\n\n    > ${WROTE}\n    >> Where?\n\nHere.`,
    ],
    ['a cut', `Yes.\n\n${WROTE}\n[...]\n> When?`, 'Yes.'],
    ['a line typed above it', `Yes.\n\n${WROTE}\nOne more.\n> When?\n\nSix.`, 'Yes.\n\nOne more.\n> When?\n\nSix.'],
  ])('a quote with %s is followed to its end', (_, text, reply) => {
    expect(replyOf(text)).toBe(reply)
  })

  test('line ends stranded by wrapping a quote are not answers', () => {
    const wrapped = '> the quick brown fox jumps over the lazy dog and then it jumps over it\nagain\n'
    expect(replyOf(`Yes.\n\n${WROTE}\n${wrapped.repeat(3)}> Bo`)).toBe('Yes.')
    expect(replyOf(`Yes.\n\n${WROTE}\n${wrapped}> Bo`)).toContain('again')
  })

  test('the other person’s answers inside Outlook’s history are history', () => {
    expect(replyOf(`Yes.\n\n${HEADERS}\n\n${WROTE}\n> When?\n\nBo says six.`)).toBe('Yes.')
  })

  test.each(['See my answers below in red.', 'Meine Antworten stehen unten.', 'Hi Bo,'])(
    'unmarked history is kept after “%s”',
    (lead) => {
      expect(replyOf(`${lead}\n\n${HEADERS}\n\nWhen? At six.`)).toBe(`${lead}\n\nWhen? At six.`)
    },
  )

  test('a closing quote needs no attribution', () => {
    expect(replyOf('Yes.\n\n> When?')).toBe('Yes.')
  })

  test.each([
    ['', ''],
    [`${WROTE}\n> When?`, '> When?'],
    [`${HEADERS}\n\nWhen?`, 'When?'],
    [`Get Outlook for iOS\n________\n${HEADERS}\n\nWhen?`, ''],
    [`---------- Forwarded message ---------\n${HEADERS}\n\nWhen?`, 'When?'],
  ])('%j has no text of its own', (text, reply) => {
    expect(extractReply(text)).toMatchObject({ reply, hasOwnText: false })
  })

  test('what was trimmed is given in order', () => {
    expect(extractReply(`Yes.\r\n\r\n-- \r\nAnn\r\n\r\n${WROTE}\r\n> When?\r\n`)).toEqual({
      reply: 'Yes.',
      hasOwnText: true,
      trimmed: [
        { kind: 'signature', text: '-- \nAnn' },
        { kind: 'history', text: `${WROTE}\n> When?` },
      ],
    })
  })
})

describe('signatures', () => {
  test.each([
    '-- \nAnn Lee\nAll my opinions are my own, and so are all of my mistakes.',
    '--\nAnn Lee\nHead Gardener',
    '--\nhttps://ann.example',
    '__________\nAnn Lee | Head Gardener\n+44 20 7946 0000',
    '__________\nGarden mailing list\ngarden@example.org\nhttps://example.org/listinfo/garden',
    '---\nThis email has been checked for viruses by Acme.\nhttps://acme.example',
    '_____\nThis message is confidential and meant for the addressee only.',
    'Sent from my iPhone',
    'Sent from my Verizon, Samsung Galaxy smartphone',
    'Sent from my phone. Please excuse my brevity.',
    'Sent from Yahoo Mail for iPhone',
    'Sent with Proton Mail secure email.',
    'Get Outlook for Android<https://aka.ms/x>',
    'Von meinem iPad gesendet',
    'Gesendet von Outlook für Android',
    'Envoyé de mon iPhone',
    'Enviado desde mi iPhone',
    'Enviado do meu celular',
    'Inviato da iPhone',
    'Verstuurd vanaf mijn iPhone',
    'Skickat från min iPhone',
    'Lähetetty iPhonesta',
    'Wysłane z iPhone’a',
    'Отправлено с iPhone',
    '--\nОтправлено из мобильной Яндекс Почты',
    'Надіслано з iPhone',
    '发自我的iPhone',
    'iPhoneから送信',
    '나의 iPhone에서 보냄',
  ])('%j is trimmed above and below a quote, and the sign-off stays', (signature) => {
    const own = 'Six is fine.\n\nThanks,\nAnn'
    expect(extractReply(`${own}\n\n${signature}`)).toMatchObject({
      reply: own,
      trimmed: [{ kind: 'signature', text: signature }],
    })
    expect(replyOf(`${own}\n\n${signature}\n\n${WROTE}\n> When?`)).toBe(own)
    expect(replyOf(`${own}\n\n${WROTE}\n> When?\n\n${signature}`)).toBe(own)
  })

  test('a postscript under a signature stays', () => {
    expect(replyOf('Yes.\n\n-- \nAnn\n\nP.S. Bring gloves.')).toBe('Yes.\n\nP.S. Bring gloves.')
  })

  test('a signature whose dashes the quote swallowed is trimmed', () => {
    expect(replyOf(`Yes.\n\n${WROTE}\n> When?\n>\n> --\nAnn Lee\nann@example.org`)).toBe('Yes.')
  })
})

test.each([
  ['a quoted mail in a code fence', `Try this:\n\n\`\`\`\n${WROTE}\n> x\n-- \nAnn\n\`\`\``],
  ['a console session', 'It fails.\n\n> library(seeds)\nError: no package\n> x <- 1'],
  ['a Python session', 'It works now\n\n>>> import seeds'],
  ['a quote that the writer leads into', 'The manual says:\n\n> Water daily.'],
  ['a quote with no attribution above its answer', '> When?\n\nAt six.'],
  ['SQL comments', 'Run it\n\n--\n-- Seeds\n--\nSELECT 1;'],
  ['dashes as a divider', 'First point.\n--\nSecond, we should also buy more seeds.'],
  ['a rule', 'First point.\n\n-----\n\nSecond point\n\n***\n\nThird'],
  ['an underlined heading', 'Hello\n\nContacts\n--------\nBo Ek\nbo@example.org'],
  ['a name after dashes', 'Fine by me.\n\n-- Ann'],
  ['text typed under the dashes', '-- \nI think that we should meet at six.'],
  ['a table', 'Bo wrote:\n| a | b |\n| 1 | 2 |'],
  ['a journey', 'My trip\n\nFrom: London\nTo: Paris\nDate: 5 March 2024 09:14\n\nJoin me!'],
  ['a journey under a rule', 'My trip\n\n-----\nFrom: London\nTo: Paris\n\nJoin me!'],
  ['headers that the writer shows', `I got this:\n\n${HEADERS}\n\nIs it spam?`],
  [
    'headers within a sentence',
    'The header had\n\nFrom: a@example.org\nTo: b@example.org\nSubject: Hi\n\nso look for that.',
  ],
  ['a patch', `Here\n\nFrom ${'a1'.repeat(20)} Mon Sep 17 00:00:00 2001\n${HEADERS.replace('Sent', 'Date')}\n\n+ fix`],
  [
    'a sentence with a date and an address',
    'Hello.\n\nOn 5 March 2024 at 09:14 I wrote to bo@example.org:\n\nPlease stop.',
  ],
  ['a sentence about a log', 'Hello.\n\nOn 5 March 2024 at 09:14 the server wrote:\n\nDisk full'],
  ['an appointment', 'Hello.\n\nMeeting 5 March 2024, 09:14:\n\nBring seeds'],
  ['a sentence that begins like a client’s line', 'Odd.\n\nSent from my phone it never arrives'],
  ['a greeting from a place', 'Lovely here.\n\nSent from Paris with love'],
  ['a client’s line that is talked about', 'Mine says:\n\nSent from my iPhone'],
  ['a word on devices', 'Fails on desktop.\nWorks from mobile'],
  ['a face', 'Oops\n\n>_<'],
])('%s is kept whole', (_, text) => {
  expect(extractReply(text)).toEqual({ reply: text, trimmed: [], hasOwnText: true })
})

test('a dated sentence straight above an attribution is kept', () => {
  const own = 'Sounds good, and as agreed everybody brings their seeds on 9 March 2024'
  expect(replyOf(`${own}\nBo Ek <bo@example.org> wrote:\n> When?`)).toBe(own)
})

test.each(['Q: Coming?\nA: yes\nAnn', 'Note: bring gloves', '**Do not be late**', '-- Ann --'])(
  '%j straight above the history is kept',
  (own) => {
    for (const history of [HEADERS, WROTE]) expect(replyOf(`Hi.\n${own}\n${history}\n\nWhen?`)).toBe(`Hi.\n${own}`)
  },
)
