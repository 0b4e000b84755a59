import { anyWord } from '../patterns.ts'
import type { Block, Layout } from './blocks.ts'
import { MAX_MATCHED_LENGTH } from './line.ts'

const GREETING =
  /^(?:hi|hello|hey|dear|hallo|liebe[r]?|bonjour|salut|hola|ciao|olá|hej|hoi|привет|здравствуйте)(?: \S+){0,3},$/iu
const ANSWERS = anyWord('iu', [
  'answers?|comments|replies|responses?|remarks|antworten|anmerkungen|kommentare|réponses|commentaires|respuestas|comentarios',
  'risposte|commenti|respostas|antwoorden|odpowiedzi|ответы|комментарии|відповіді',
])
const INLINE_LOCATION = anyWord('iu', [
  'in-?line|in line|below|interspersed|in (?:red|blue|green|bold|caps)|unten|im text|ci-dessous|dans le texte|abajo|entre líneas',
  'sotto|abaixo|hieronder|poniżej|ниже|по тексту|нижче',
])
const INLINE = /^(?:please )?(?:see |replying |answering )?in-?line\b|インラインで|见下文|인라인/i
const MAX_LINES_ABOVE = 12

/** Outlook and others add the earlier mail with no quote marks, so nothing shows where it ends. */
export function opensUnmarkedHistory({ texts }: Layout, blocks: Block[], introduction: number): boolean {
  const [block, next, afterNext] = blocks.slice(introduction, introduction + 3)
  if (!block || !next || next.kind === 'quote') return false
  // The earlier mail may itself open with an attribution.
  if (block.kind !== 'attribution') return next.kind === 'text' || next.kind === 'attribution'
  // People type a line or two between an attribution and its quote.
  const isShortRemark = afterNext?.kind === 'quote' && texts.slice(next.start, next.end).filter(Boolean).length <= 2
  return next.kind === 'text' && !isShortRemark
}

/** Whether the writer seems to have answered inside unmarked history, judging by what they wrote above it. */
export function suggestsInlineAnswers(above: string[]): boolean {
  if (above.length === 1 && GREETING.test(above[0] ?? '')) return true
  return above.length <= MAX_LINES_ABOVE && above.some(mentionsInlineAnswers)
}

/** Whether the text promises more below it. */
export function leadsOn(above: string[]): boolean {
  return /[:：]$/.test(above.at(-1) ?? '') || suggestsInlineAnswers(above)
}

function mentionsInlineAnswers(text: string): boolean {
  if (text.length > MAX_MATCHED_LENGTH * 4) return false
  if (INLINE.test(text)) return true
  // "Thanks for your comments below" refers to the other person's comments.
  return text
    .split(/[.!?] /)
    .some((sentence) => ANSWERS.test(sentence) && INLINE_LOCATION.test(sentence) && !/\byour\b/i.test(sentence))
}
