import { MAX_MATCHED_LENGTH } from './line.ts'
import { ADDRESS, DATE, TIME } from './signs.ts'

const LABELS = {
  from: 'from|von|de|da|van|fra|från|frá|lähettäjä|saatja|od|feladó|de la|expéditeur|mittente|kimden|gönderen|από|от|от кого|отправитель|від|від кого|发件人|寄件者|寄件人|差出人|送信者|보낸사람|보낸 사람',
  date: 'sent|date|gesendet|datum|envoyé|envoyé le|enviado|enviado el|enviada|enviada em|enviado em|fecha|data|inviato|verzonden|sendt|dato|skickat|lähetetty|päiväys|wysłano|wysłane|odesláno|odoslané|dátum|elküldve|küldve|trimis|gönderildi|tarih|στάλθηκε|ημερομηνία|отправлено|дата|надіслано|відправлено|发送时间|时间|日期|寄件日期|傳送時間|送信日時|日時|日付|보낸날짜|보낸 날짜|날짜',
  to: 'to|an|à|a|para|pour|aan|til|till|vastaanottaja|do|komu|címzett|către|kime|προς|кому|收件人|收件者|宛先|받는사람|받는 사람',
  subject:
    'subject|betreff|objet|sujet|asunto|assunto|oggetto|onderwerp|emne|ämne|aihe|temat|předmět|predmet|tárgy|subiect|konu|θέμα|тема|主题|主旨|主題|件名|제목',
}
const MEANINGS = new Map(
  Object.entries(LABELS).flatMap(([meaning, labels]) =>
    labels.split('|').map((label) => [label.replaceAll(' ', ''), meaning]),
  ),
)
// Gmail's plain text marks a bold label with asterisks.
const FIELD = /^\*{0,2}([\p{L}][\p{L}\p{M} .-]{0,23}?) ?\*{0,2} ?[:：](?!\/\/)\*{0,2} ?(.*)$/u
const MAX_LINES = 30
const MAX_WRAPPED_LINES = 3

interface Field {
  label: string
  meaning: string | undefined
  value: string
  end: number
}

/** Where a block like Outlook's "From: / Sent: / To: / Subject:" that begins at `texts[start]` ends. */
export function headerBlockEnd(texts: string[], start: number, underSeparator: boolean): number | undefined {
  const first = readField(texts, start)
  // The first field must have a known label or an address, so that a writer's "Note: …" is not included.
  if (!first || !(first.meaning || ADDRESS.test(first.value))) return undefined
  if (first.meaning === 'from' && isOnOneLine(first.value)) return first.end
  const fields = readFields(texts, start)
  const sender = fields.findIndex(({ meaning }) => meaning === 'from')
  // "A: yes" also looks like a field. So only a subject or a date may come before the sender, and directly before.
  const leadsToSender =
    first.meaning && (underSeparator || (first.meaning !== 'to' && fields[sender]?.end === start + sender + 1))
  if (sender > 0 && !leadsToSender) return undefined
  const has = (wanted: string): boolean => fields.some(({ meaning }) => meaning === wanted)
  const known = Object.keys(LABELS).filter(has).length
  const addressed = fields.some(({ meaning, value }) => (meaning === 'from' || meaning === 'to') && ADDRESS.test(value))
  const timed = fields.some(({ value }) => DATE.test(value) && TIME.test(value))
  // A travel itinerary also has From, To and Date, but no subject and no email address.
  const isMail = addressed || (has('subject') && (timed || underSeparator || known === 4))
  const isEnough = known >= 3 ? has('date') || fields.some(({ value }) => /^re ?: /i.test(value)) : addressed && timed
  const isKnown = sender >= 0 && isMail && known >= 2 && (underSeparator || isEnough)
  const looksLikeHeaders =
    fields.length >= 4 &&
    timed &&
    (ADDRESS.test(first.value) || (first.meaning === 'subject' && isAnswerSubject(fields))) &&
    (underSeparator || isAnswerSubject(fields))
  return isKnown || looksLikeHeaders ? fields.at(-1)?.end : undefined
}

/** The plain text of some clients loses the line breaks between the fields. */
function isOnOneLine(value: string): boolean {
  const labels = Array.from(value.matchAll(/(\p{L}{1,12}) ?[:：]/gu), ([, label = '']) =>
    MEANINGS.get(label.toLowerCase()),
  )
  return new Set(labels.filter(Boolean)).size >= 3 && DATE.test(value) && TIME.test(value)
}

function isAnswerSubject(fields: Field[]): boolean {
  const addresses = fields.filter(({ value }) => ADDRESS.test(value))
  return addresses.length > 1 || fields.some(({ value }) => /^(?:re: |\[)/i.test(value))
}

export function readFields(texts: string[], start: number): Field[] {
  const fields: Field[] = []
  let skipped: string[] = []
  for (let at = start; at < Math.min(texts.length, start + MAX_LINES) && skipped.length <= MAX_WRAPPED_LINES; at++) {
    const field = readField(texts, at)
    const last = fields.at(-1)
    const isNew = field?.meaning !== undefined && !fields.some(({ meaning }) => meaning === field.meaning)
    // After an empty line, the block continues only with a known field that it does not have yet.
    if (field && (isNew || (!field.meaning && !skipped.includes('')))) {
      if (last) last.value = [last.value, ...skipped].join(' ')
      fields.push(field)
      skipped = []
    } else if (field || (skipped.includes('') && texts[at] && last?.value)) break
    else skipped.push(texts[at]?.slice(0, MAX_MATCHED_LENGTH) ?? '')
  }
  return fields
}

function readField(texts: string[], at: number): Field | undefined {
  const [, label, value = ''] = FIELD.exec(texts[at]?.slice(0, MAX_MATCHED_LENGTH) ?? '') ?? []
  if (!label) return undefined
  // Whatever its label, a field above the sender that holds only a date and a time is the date.
  const isDate = value.length <= 40 && DATE.test(value) && TIME.test(value) && !ADDRESS.test(value)
  const isAboveSender = isDate && MEANINGS.get(labelOf(texts[at + 1])) === 'from'
  return {
    label,
    meaning: MEANINGS.get(labelOf(texts[at])) ?? (isAboveSender ? 'date' : undefined),
    value,
    end: at + 1,
  }
}

function labelOf(text = ''): string {
  return FIELD.exec(text.slice(0, MAX_MATCHED_LENGTH))?.[1]?.toLowerCase().replaceAll(' ', '') ?? ''
}
