import type { Block, Layout } from './blocks.ts'
import type { Line } from './line.ts'

/**
 * What a line is. Undefined means the writer's own.
 * `doubtful` may be either the writer's or not, and is shown folded.
 * `quoted` has no quote mark, but repeats the earlier mail above an inline answer.
 */
export type LineUse = 'history' | 'signature' | 'doubtful' | 'forwarded' | 'quoted' | undefined

export interface Reading {
  lines: Line[]
  uses: LineUse[]
}

/** The lines of a block that have text and are the writer's own so far. */
export function ownLines({ texts }: Layout, { start, end }: Pick<Block, 'start' | 'end'>, uses: LineUse[]): number[] {
  const own: number[] = []
  for (let at = start; at < end; at++) if (texts[at] && !uses[at]) own.push(at)
  return own
}

export function isIntroduction(kind: string | undefined): boolean {
  return kind === 'attribution' || kind === 'headers' || kind === 'forward'
}
