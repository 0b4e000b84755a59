/** Any emoji reaction is a like, but for a thumb down in any skin tone. */
export function voteOf(emoji: string): 'like' | 'dislike' {
  return emoji.startsWith('👎') ? 'dislike' : 'like'
}
