import type { Showing } from '../comments/context.ts'
import type { AttachmentView, CommentView } from '../comments/index.ts'
import {
  browsersShow,
  type File,
  fileUrl,
  Image,
  mayMove,
  passFor,
  thumbnailSize,
  thumbnailUrl,
} from '../files/index.ts'
import type { Context } from './context.ts'
import { attachmentsOf, postedWithoutFiles } from './links.ts'

function viewOf(context: Context, file: File, pass: string | undefined): AttachmentView {
  function address(url: string, motion?: string): string {
    const query = [motion && `motion=${motion}`, pass && `pass=${pass}`].filter(Boolean).join('&')
    return query ? `${url}?${query}` : url
  }
  const { name, size, mimeType } = file
  const view: AttachmentView = { name, size, mimeType, url: file.locationMask ? address(fileUrl(context, file)) : null }
  if (!(file instanceof Image)) return view
  const small = thumbnailUrl(context, file, 'attachment')
  view.thumbnail = { url: address(small), ...thumbnailSize(context, file, 'attachment'), alt: file.altText || name }
  if (mayMove(mimeType)) view.motion = { playingUrl: address(small, 'playing'), pausedUrl: address(small, 'paused') }
  if (!browsersShow(mimeType)) view.previewUrl = address(thumbnailUrl(context, file, 'preview'))
  return view
}

export async function showAttachments(context: Context, views: CommentView[], showing: Showing): Promise<void> {
  const { comments, thread, viewer } = showing
  if (comments.every((comment) => postedWithoutFiles.has(comment))) return
  const ids = views.map(({ id }) => id)
  const attached = await attachmentsOf(context, ids)
  for (const view of views) {
    const files = attached.get(view.id)
    if (!files) continue
    // Only views that are never cached get a pass: those of someone signed in at a site, and a guest's held comment.
    const needsPass = viewer.person ? viewer.onlySite !== undefined : view.status === 'pending'
    const pass = (file: File) => (needsPass ? passFor(context, file, viewer, thread.site) : undefined)
    view.attachments = files.map((file) => viewOf(context, file, pass(file)))
  }
}
