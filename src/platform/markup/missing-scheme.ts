import { onFirstUse } from '../i18n/intl.ts'

const MAIL_ADDRESS = /^[\w.+-]+@(?:[a-z\d-]+\.)+(?!(?:png|jpe?g|gif|webp|svg)$)[a-z]{2,}$/i
/** A name, perhaps a port, and whatever follows them. Markdown has percent-encoded letters outside ASCII. */
const HOST = /^((?:[\p{L}\d%-]+\.)*[\p{L}\d%-]+)(:\d{1,5})?([/?#].*)?$/u
const LOCAL = /^(?:localhost|\d{1,3}(?:\.\d{1,3}){3})$/

const words = (list: string): Set<string> => new Set(list.split(/\s+/))

const COMMON_DOMAINS = words(`com org net edu gov mil int info biz name pro app dev blog page site online store shop
  tech xyz club cloud social wiki news link live space website world top art design email network media studio eu uk`)
/** Countries' domains that are also the extensions of files. */
const EXTENSIONS = words('ac ai am as cc cr gd gs in la md mk ml mm mo ms pl pm ps py rs sc sh sl so st sv tf')

const regions = onFirstUse(() => new Intl.DisplayNames('en', { type: 'region', fallback: 'none' }))
const isCountry = (domain: string): boolean =>
  /^[a-z]{2}$/.test(domain) && regions().of(domain.toUpperCase()) !== undefined

function isHost(labels: string[], hasPath: boolean): boolean {
  const domain = labels.at(-1) ?? ''
  if (labels.length < 2) return false
  if ((labels[0] === 'www' && labels.length > 2) || COMMON_DOMAINS.has(domain)) return true
  // docs.rs/serde and example.co.in are sites, and main.rs is a file.
  if (EXTENSIONS.has(domain))
    return hasPath || (labels.length > 2 && /^(?:com?|org|net|edu|gov|ac)$/.test(labels.at(-2) ?? ''))
  return isCountry(domain)
}

/** A browser takes `example.com/notes` for a path on the same site. `README.md` and `notes/soup` do mean that. */
export function withScheme(address: string): string {
  if (/^(?:https?:|[/#])/.test(address)) return address
  if (MAIL_ADDRESS.test(address)) return `mailto:${address}`
  const [, host = '', port, rest] = HOST.exec(address.trim()) ?? []
  const name = host.toLowerCase()
  const hasPath = Boolean(port || rest?.startsWith('/'))
  // A site that has HTTPS redirects to it, and one that has not could not be reached.
  return (LOCAL.test(name) ? hasPath : isHost(name.split('.'), hasPath)) ? `http://${address.trim()}` : address
}
