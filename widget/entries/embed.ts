import { CommentsElement } from '../comments-element.ts'
import { CountElement } from '../count-element.ts'
import { root } from '../server.ts'

const href = `${root}embed.css`
if (!document.querySelector(`link[href="${href}"],script[data-css=off]`)) {
  // First in the head, so that the site's own rules win.
  document.head.prepend(Object.assign(document.createElement('link'), { rel: 'stylesheet', href }))
}

function followRoute(): void {
  for (const element of document.querySelectorAll<CommentsElement | CountElement>('moothall-comments,moothall-count')) {
    element.followRoute()
  }
}

if (!customElements.get('moothall-comments')) {
  customElements.define('moothall-comments', CommentsElement)
  customElements.define('moothall-count', CountElement)
  addEventListener('hashchange', followRoute)
  // Routers that use `pushState` fire no `hashchange`. Only the Navigation API tells of those.
  ;(window as { navigation?: EventTarget }).navigation?.addEventListener('currententrychange', followRoute)
}
