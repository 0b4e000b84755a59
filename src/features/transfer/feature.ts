import type { Feature } from '../../http/index.ts'
import type { Context } from './context.ts'
import { sweepKeptFiles } from './kept-files.ts'
import { importSection } from './routes/imports.ts'
import { xtdRoutes } from './routes/xtd/routes.ts'
import { pruneRuns } from './runs.ts'
import { restoreAbandonedIndexes, restoreIndexes } from './suspended-indexes.ts'

export const transfer = {
  optionalRoutes: ({ xtdApi }) => (xtdApi ? xtdRoutes(xtdApi.path) : []),
  adminSections: [importSection],
  chores: [restoreAbandonedIndexes, sweepKeptFiles, pruneRuns],
  onOpen: restoreIndexes,
} satisfies Feature<Context>
