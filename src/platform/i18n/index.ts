export { Catalogue, i18nSettings, type Translate } from './catalogue.ts'
export { naturalOrder, onFirstUse, remembered } from './intl.ts'
