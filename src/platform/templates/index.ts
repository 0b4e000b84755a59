export { escapeAsLiquid } from './filters.ts'
export { specific, Templates, templateSettings } from './templates.ts'
export { Trace } from './trace.ts'
