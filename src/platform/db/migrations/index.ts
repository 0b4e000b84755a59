import { conversations } from './0001-conversations.ts'
import { people } from './0002-people.ts'
import { moderation } from './0003-moderation.ts'
import { files } from './0004-files.ts'
import { forum } from './0005-forum.ts'
import { inbox } from './0006-inbox.ts'
import { hosting } from './0007-hosting.ts'
import { transfer } from './0008-transfer.ts'
import { operations } from './0009-operations.ts'
import { forms } from './0010-forms.ts'
import { decisions } from './0011-decisions.ts'
import { unread } from './0012-unread.ts'
import { jobLanes } from './0013-job-lanes.ts'
import { longWork } from './0014-long-work.ts'
import { mailPieces } from './0015-mail-pieces.ts'
import type { Migration } from './column-types.ts'

/** In order. A released migration is never edited or moved. */
export const migrations: readonly Migration[] = [
  conversations,
  people,
  moderation,
  files,
  forum,
  inbox,
  hosting,
  transfer,
  operations,
  forms,
  decisions,
  unread,
  jobLanes,
  longWork,
  mailPieces,
]
