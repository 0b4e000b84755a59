export { JobStopped, Subprocesses } from './subprocesses.ts'
export { Turns } from './turns.ts'
