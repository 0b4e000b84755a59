import type { Context } from './context.ts'

/** A server seldom needs these, so their parsers and encodings load on first use. */
function onFirstUse<Input extends unknown[], Result>(
  load: () => Promise<(...input: Input) => Promise<Result>>,
): (...input: Input) => Promise<Result> {
  return async (...input) => (await load())(...input)
}

/** Half-erased comments must not be exported, and have not yet left the marks that keep them from being imported. */
function afterLongWork<Input extends unknown[], Result>(
  task: (context: Context, ...input: Input) => Promise<Result>,
): typeof task {
  return async (context, ...input) => {
    await context.longWork.finish()
    return task(context, ...input)
  }
}

export const importFiles = afterLongWork(
  onFirstUse(async () => (await import('./importing/import-files.ts')).importFiles),
)
export const exportFile = afterLongWork(onFirstUse(async () => (await import('./exporting/export-file.ts')).exportFile))
export const backUp = onFirstUse(async () => (await import('./backup/back-up.ts')).backUp)
export const restore = onFirstUse(async () => (await import('./backup/restore.ts')).restore)
export const repairArchive = afterLongWork(
  onFirstUse(async () => (await import('./mail/repair-archive.ts')).repairArchive),
)
