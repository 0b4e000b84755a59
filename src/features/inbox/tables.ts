import type { Generated, Selectable } from 'kysely'

export const MAIL_STATES = [
  'waiting',
  'posted',
  'held',
  'unconfirmed',
  'refused',
  'ignored',
  'stored',
  'failed',
  'sent',
] as const

export type MailState = (typeof MAIL_STATES)[number]

interface MailboxesTable {
  id: Generated<number>
  name: string
  /** Without its secrets. Null where mail is only pushed. */
  uri: string | null
  sealed_uri: string | null
  from_address: string | null
  active: boolean
  last_poll_at: number | null
  last_error: string | null
}

interface MessagesTable {
  id: Generated<number>
  mailbox_id: number
  direction: 'incoming' | 'outgoing'
  route: string
  fingerprint: string
  recipient: string
  envelope_sender: string | null
  from_address: string | null
  subject: string
  message_id: string | null
  in_reply_to: string | null
  size: number
  state: MailState
  reason: string | null
  detail: string | null
  /** The blocklist entry that refused it, as JSON. Unlike `detail`, it is never shown to the sender. */
  blocked_by: string | null
  attempts: Generated<number>
  last_error: string | null
  comment_id: number | null
  stored_at: number
  /** When its attachments were saved and the host was told of it. */
  unpacked_at: number | null
  confirmed_at: number | null
  /** When its sender was last sent an explanation, or asked to confirm. */
  answered_at: number | null
  /** When its sender was last sent a link to it. */
  link_sent_at: number | null
  read_at: number | null
}

declare module '../../platform/db/database.ts' {
  interface Tables {
    mh_mailboxes: MailboxesTable
    /** The messages on a server that have been looked at. Only taken ones may be archived or deleted. */
    mh_mailbox_places: { mailbox_id: number; key: string; taken: boolean }
    mh_mail_nonces: { nonce: string; expires_at: number }
    mh_mail_messages: MessagesTable
    /** `raw` is empty for a message that is stored in pieces. */
    mh_mail_contents: { message_id: number; parsed: string; raw: Uint8Array }
    /** `position` is the offset of a piece's first byte. */
    mh_mail_pieces: { key: string; position: number; stored_at: number; bytes: Uint8Array }
    mh_mail_piece_keys: { message_id: number; key: string }
    mh_mail_attachments: { file_id: number; message_id: number; content_id: string | null }
    /** Whom reply addresses are made for. A guest's `person_id` is empty. */
    mh_mail_writers: { id: Generated<number>; email: string; person_id: string; salt: string }
    /** Addresses are not readable here, as some belong to guests who have confirmed nothing. */
    mh_mail_sent: { message_id: string; email_digest: string; sealed_email: string; sent_at: number }
    mh_mail_stops: { email: string; kind: 'bounce' | 'complaint'; detail: string; created_at: number }
  }
}

export type MailboxRow = Selectable<MailboxesTable>
export type MessageRow = Selectable<MessagesTable>

export function dateOf(instant: number | null): Date | null {
  return instant === null ? null : new Date(instant)
}
