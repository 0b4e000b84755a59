export * from './mail/index.ts'
export { Markup, markupSettings, RENDERER_VERSION, type Rendered } from './markup.ts'
export {
  cleanLine,
  countCharacters,
  escapeHtml,
  excerpt,
  plainText,
  portableHtml,
  withoutFolded,
  withoutSpoilers,
} from './text.ts'
export { repairControlReferences, repairControls } from './windows-1252.ts'
