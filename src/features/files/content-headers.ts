/** Browsers show these with no script of the file's own. */
const SHOWN = /^(image\/(jpeg|a?png|gif|webp|avif)|video\/(mp4|webm|ogg|quicktime)|audio\/.*)$/
/** These would be documents with script. An SVG keeps its type, for use in `<img>`, where none runs. */
const DISGUISED = /^(text\/html|(text|application)\/(.*\+)?xml)$/

const POLICY_WHEN_SHOWN = "default-src 'none'; img-src 'self'; media-src 'self'; style-src 'unsafe-inline'"
const POLICY_WHEN_SAVED = "sandbox; default-src 'none'"

export function browsersShow(mimeType: string): boolean {
  return SHOWN.test(mimeType)
}

/** RFC 6266: a plain name for old clients, and the real one encoded. */
function disposition(kind: string, name: string): string {
  const encoded = encodeURIComponent(name).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`)
  return `${kind}; filename="${name.replace(/[^ -~]|["%\\]/gu, '_')}"; filename*=UTF-8''${encoded}`
}

/** Whatever is not a picture, a film or a sound is a download, and sandboxed in case it is opened anyway. */
export function contentHeaders(name: string, mimeType: string, download = false): Record<string, string> {
  const shown = browsersShow(mimeType) && !download
  return {
    'content-type': DISGUISED.test(mimeType) ? 'application/octet-stream' : mimeType,
    'content-disposition': disposition(shown ? 'inline' : 'attachment', name),
    'content-security-policy': shown ? POLICY_WHEN_SHOWN : POLICY_WHEN_SAVED,
  }
}
