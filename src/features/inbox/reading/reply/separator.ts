import { RULE } from './signs.ts'

const ORIGINAL = [
  "original (?:message|e?mail)|reply message|replied message|ursprüngliche nachricht|original-?nachricht|message d['’]origine|message original",
  'mail original|mensaje original|mensagem original|messaggio originale|missatge original|oorspronkelijk bericht|origineel bericht',
  'ursprungligt meddelande|originalmeddelande|opprinnelig melding|oprindelig meddelelse|alkuperäinen viesti|eredeti üzenet',
  'oryginalna wiadomość|wiadomość oryginalna|původní (?:zpráva|e-mail)|pôvodná správa|mesaj original|orijinal (?:mesaj|ileti)|αρχικό μήνυμα',
  '(?:исходное|оригинальное) сообщение|(?:вихідне|оригінальне|початкове) повідомлення',
  '原始邮件|原始郵件|邮件原件|原始信息|回复的原邮件|元のメッセージ|オリジナルメッセージ|원본 ?(?:메시지|메일)',
].join('|')
const FORWARDED = [
  'forwarded (?:message|by .{1,120})|weitergeleitete nachricht|message transféré|mensaje reenviado|mensagem (?:encaminhada|reencaminhada)',
  'messaggio inoltrato|doorgestuurd bericht|vidarebefordrat meddelande|videresendt (?:melding|meddelelse)|välitetty viesti',
  'przekazana wiadomość|wiadomość przekazana dalej|přeposlaná zpráva|(?:пересылаемое|пересланное|перенаправленное) сообщение',
  'переслане повідомлення|转发的?邮件|轉寄的?郵件|転送(?:された)?メッセージ|전달된 (?:메시지|메일)',
].join('|')
// Apple Mail introduces a forward with a sentence instead.
const BEGIN_FORWARD = [
  'begin forwarded message|anfang der weitergeleiteten (?:nachricht|e.mail)|début du message (?:réexpédié|transféré)',
  'inicio del mensaje reenviado|início da mensagem (?:re)?encaminhada|inizio messaggio inoltrato|begin doorgestuurd bericht',
  'начало переадресованного (?:сообщения|письма)|下面是被转发的邮件|転送されたメッセージ|전달된 메시지 시작',
].join('|')
const FRAME = '[-_=*—‐–]{2,80}'
const IS_ORIGINAL = new RegExp(`^${FRAME} ?(?:${ORIGINAL}) ?(?:${FRAME})?$`, 'iu')
const IS_FORWARD = new RegExp(
  `^(?:${FRAME} ?(?:${FORWARDED})(?: from .{1,120})? ?(?:${FRAME})?|(?:${BEGIN_FORWARD}) ?[:：])$`,
  'iu',
)
const IS_TITLE = new RegExp(`^(?:-{3,80}[^-]{1,60}-{3,80}|${ORIGINAL})$`, 'iu')

/** Recognises lines such as "-----Original Message-----", which a mail client puts above the earlier mail. */
export function separatorKind(text: string): 'headers' | 'forward' | undefined {
  if (text.length > 300) return undefined
  if (IS_FORWARD.test(text)) return 'forward'
  return IS_ORIGINAL.test(text) ? 'headers' : undefined
}

/** A horizontal rule, or a title between dashes. It counts only as part of a header block below it. */
export function isDivider(text: string): boolean {
  return text.length <= 300 && (RULE.test(text) || IS_TITLE.test(text))
}
