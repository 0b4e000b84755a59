import { type Migration, ownedBy, required } from './column-types.ts'

/** A large message is stored in pieces, since writing or reading it as one value holds up everything else. */
export const mailPieces: Migration = {
  name: 'mail-pieces',
  async up(schema, types) {
    await schema
      .createTable('mh_mail_pieces')
      .addColumn('key', 'text', required)
      .addColumn('position', 'integer', required)
      .addColumn('stored_at', 'bigint', required)
      .addColumn('bytes', types.dialect === 'postgres' ? 'bytea' : 'blob', required)
      .addPrimaryKeyConstraint('mh_mail_pieces_key', ['key', 'position'])
      .execute()
    await schema
      .createTable('mh_mail_piece_keys')
      .addColumn('message_id', 'bigint', (column) => ownedBy('mh_mail_messages.id')(column).primaryKey())
      .addColumn('key', 'text', required)
      .execute()
    await schema.createIndex('mh_mail_piece_keys_by_key').on('mh_mail_piece_keys').column('key').execute()
  },
}
