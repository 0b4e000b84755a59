import './tables.ts'

export type { ImportOptions, Progress } from './importing/import-files.ts'
export { startRun } from './runs.ts'
export { withScratchFolder } from './scratch-folder.ts'
export { type Summary, summarize } from './summary.ts'
export { backUp, exportFile, importFiles, repairArchive, restore } from './tasks.ts'
