import { describeError } from '../errors/index.ts'
import { GiveUp } from '../jobs/index.ts'

export type FaultCause = 'connection' | 'login' | 'sender' | 'quota'

/** A failure that the next mail would meet too, whoever it is for. */
export class TransportFault extends Error {
  readonly kind: FaultCause

  constructor(kind: FaultCause, message: string) {
    super(message)
    this.kind = kind
  }
}

/** What Nodemailer puts on its errors. */
interface SmtpError {
  code?: string
  command?: string
  response?: string
  responseCode?: number
}

interface Addresses {
  to: string
  /** False if the mail has a sender of its own, whose refusal says nothing about other mail. */
  fromUsualSender: boolean
}

const anyOf = (...patterns: RegExp[]): RegExp => new RegExp(patterns.map(({ source }) => source).join('|'), 'i')

const CONNECTION_ERRORS = ['ECONNECTION', 'ETIMEDOUT', 'ESOCKET', 'EDNS', 'ETLS', 'EPROTOCOL', 'EPROXY']
/** RFC 4954, section 6. */
const LOGIN_REPLIES = [530, 534, 535, 538]
const TOO_LARGE = /^552[ -]|^\d{3}[ -]5\.3\.4 /
const BUSY = anyOf(/^\d{3}[ -]4\.3\.2 /, /maximum sending rate/)
const QUOTA = anyOf(
  /^\d{3}[ -]5\.4\.5 /, // Gmail
  /Submission.*QuotaExceeded|sender throttled/, // Exchange Online
  /\b(sending|daily|hourly) (\w+ ){0,2}(quota|limit)/,
)
const SENDER = anyOf(
  /^\d{3}[ -][45]\.1\.[78] /, // RFC 3463
  /(sender address|helo command) rejected|client host (rejected|\S+ blocked)/, // Postfix
  /relay(ing)? (access )?(denied|not permitted)|unable to relay|sender verify failed/,
  /SendAsDenied|^\d{3}[ -]5\.7\.60 /, // Exchange
  /verified sender identity/, // SendGrid
  /sending (paused|suspended)|not authorized to perform/, // Amazon SES
)

/** In its sandbox, Amazon SES says the same of a recipient. It lists the addresses that it means. */
function isUnverifiedSender(reply: string, to: string): boolean {
  if (!/address is not verified/i.test(reply)) return false
  const listed = reply.toLowerCase().match(/[^\s<>,]+@[^\s<>,]+/g)
  return !listed || listed.some((address) => address !== to.toLowerCase())
}

function causeOf(error: SmtpError, { to, fromUsualSender }: Addresses): FaultCause | undefined {
  const { code = '', command, response = '', responseCode = 0 } = error
  // Servers repeat the recipient's address, which anyone can choose.
  const words = response.replace(/[^\s<>]+@[^\s<>]+/g, '')
  if (code === 'EAUTH' || code === 'EOAUTH2' || LOGIN_REPLIES.includes(responseCode)) return 'login'
  if (QUOTA.test(words)) return 'quota'
  if (responseCode === 421 || BUSY.test(words) || CONNECTION_ERRORS.includes(code)) return 'connection'
  if (!response || TOO_LARGE.test(words) || /recipient address rejected/i.test(words)) return undefined
  if (SENDER.test(words) || isUnverifiedSender(response, to)) return fromUsualSender ? 'sender' : undefined
  if (command !== 'MAIL FROM') return undefined
  if (responseCode < 500) return 'connection'
  return fromUsualSender ? 'sender' : undefined
}

/** Sorts a failure: the transport's, final for this mail, or worth another try. `hide` takes secrets out of its text. */
export function sortFailure(error: unknown, addresses: Addresses, hide: (text: string) => string): Error {
  const details: SmtpError = Object(error)
  const message = hide(describeError(error))
  const cause = causeOf(details, addresses)
  if (cause) return new TransportFault(cause, message)
  const isFinal = (details.responseCode ?? 0) >= 500 || (details.code === 'EMESSAGE' && !details.response)
  return isFinal ? new GiveUp(message) : new Error(message)
}
