import './tables.ts'

export { deleteComment, editComment, findEditable } from './changing/edit.ts'
export { ERASED_AT_ONCE, eraseComment } from './changing/erase.ts'
export * from './changing/erased.ts'
export { countVotes, setFlag } from './changing/flags.ts'
export { commentHistory } from './changing/history.ts'
export { changeStatus, lockComment } from './changing/status.ts'
export { Comment, STATUSES, type Status } from './comment.ts'
export { noSuchComment, noSuchThread } from './errors.ts'
export type { CommentEvent, CommentEvents, DraftEvent } from './events.ts'
export { confirmComment, openConfirmation } from './posting/confirm.ts'
export { titleOf } from './posting/confirmation-mail.ts'
export { type Author, blankDraft, type Draft, type PostInput } from './posting/draft.ts'
export { fieldValues, ownFields } from './posting/fields.ts'
export { checkForm, formToken } from './posting/form-token.ts'
export { type Posted, postComment } from './posting/post.ts'
export type { PostOptions } from './posting/prepare.ts'
export { type Review, runReviews, type Verdict } from './posting/review.ts'
export { storeComment } from './posting/store.ts'
export { MAX_NAME_LENGTH } from './posting/validate.ts'
export * from './queries.ts'
export { gravatarUrl } from './reading/author.ts'
export { DeletedWriters } from './reading/deleted-writers.ts'
export { type Face, faceOf, faceSchema, facesFor, writerOf } from './reading/faces.ts'
export { addressOfComment, findComment, loadComment, permalink } from './reading/find-comment.ts'
export { latestComments } from './reading/latest.ts'
export {
  DEFAULT_PAGE_SIZE,
  listComments,
  MAX_PAGE_SIZE,
  type PageOptions,
  publishedSince,
} from './reading/list.ts'
export { seesPublicView } from './reading/ownership.ts'
export { htmlStart, idsThatFit } from './reading/page-bytes.ts'
export { presentComments } from './reading/present.ts'
export type { AttachmentView, CommentView } from './reading/view.ts'
export { type Rules, SORTS, type Sort } from './settings.ts'
export { editThread, removeOtherName, type ThreadChanges } from './threads/edit.ts'
export { eraseThread, eraseThreadToEnd } from './threads/erase.ts'
export { canModerateThread, countComments, findThread, findThreads, threadsById } from './threads/find.ts'
export { expirePages, lockThreads, THREADS_AT_ONCE } from './threads/lock.ts'
export { mergeThreads, startMerge } from './threads/merge.ts'
export { addNames, otherNamesOf } from './threads/names.ts'
export { pageAddress, pageKey } from './threads/page-identity.ts'
export {
  claimThread,
  createThread,
  ensureThread,
  isUnchanged,
  liveName,
  THREAD_CHANGES,
  touchThread,
} from './threads/store.ts'
export {
  asDate,
  identifierName,
  keyName,
  MAX_TITLE_LENGTH,
  PAGE,
  type Subject,
  subjectOf,
  type Target,
} from './threads/target.ts'
export { asTargetType, isRestricted, keyOfObject, type TargetType } from './threads/target-type.ts'
export { describeThread, type StoredThread, type Thread } from './threads/thread.ts'
export { isHidden, notHidden, readableBy } from './threads/visibility.ts'
export { recountThreads } from './tree/counts.ts'
export type { ListedComment } from './tree/listed-comment.ts'
export { ancestorIds, MAX_STORED_DEPTH, placeComment } from './tree/path.ts'
export { countAll } from './upkeep/check.ts'
export { purgeOrphans } from './upkeep/purge.ts'
export { refreshThreadsOfWriter } from './upkeep/writers.ts'
