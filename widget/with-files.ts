import { root } from './server.ts'

type FormFiles = typeof import('./modules/form-files.ts')

/** The code for files is loaded only where a form takes them. If it cannot be, files can still be chosen and sent. */
export function withFiles(use: (module: FormFiles) => unknown): void {
  import(`${root}assets/form-files.js`).then(use, console.error)
}
