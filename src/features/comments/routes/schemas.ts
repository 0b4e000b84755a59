import { z } from 'zod'
import { checkbox, nestFields, optional } from '../../../http/input.ts'
import { id, targetFields } from './target.ts'

const text = optional(z.string())

export const postFields = z.looseObject({
  ...targetFields,
  title: text.describe("The page's title, kept if this is its first comment."),
  publishedAt: text.describe("The page's date, likewise."),
  token: text.describe('From /api/v1/form. Not needed with an Authorization header.'),
  body: text.describe('Markdown, unless its first line names another markup.'),
  fields: optional(z.record(z.string(), z.unknown())).describe("A custom comment type's own values."),
  name: text,
  email: text,
  website: text,
  parentId: optional(id),
  followUp: checkbox,
  attachments: z
    .array(z.union([z.string(), z.int()]))
    .optional()
    .describe('Tokens from /api/v1/attachments, or ids of library files.'),
  honeypot: text.describe('Must be empty.'),
})

export const postBody = z.preprocess(nestFields, postFields)

export type PostBody = z.output<typeof postFields>

const attachmentSchema = z.object({
  name: z.string(),
  size: z.int(),
  mimeType: z.string(),
  url: z.string().nullable().describe('Null for an imported photo whose GPS position cannot be hidden.'),
  thumbnail: z.object({ url: z.string(), width: z.int(), height: z.int(), alt: z.string() }).optional(),
  motion: z
    .object({ playingUrl: z.string(), pausedUrl: z.string() })
    .optional()
    .describe('For GIF, WebP and APNG: the thumbnail in motion, and as a still with a sign if it does move.'),
  previewUrl: z.string().optional().describe('For HEIC and TIFF: a large version that every browser shows.'),
})

export const commentSchema = z.looseObject({
  id: z.int(),
  parentId: z.int().nullable(),
  depth: z.int(),
  type: z.string(),
  status: z.enum(['published', 'pending', 'removed']),
  placeholder: z.literal(true).optional().describe('Holds the place of a hidden comment, for its replies.'),
  author: z.object({
    name: z.string(),
    website: z.string().optional(),
    handle: z.string().optional(),
    member: z.literal(true).optional(),
    staff: z.literal(true).optional(),
    picture: z.string().optional(),
    initials: z.string(),
    tone: z.int().describe('One of eight colours for the avatar.'),
  }),
  html: z.string(),
  createdAt: z.iso.datetime(),
  editedAt: z.iso.datetime().optional(),
  replyCount: z.int().describe('Published comments below it, at any depth.'),
  pinned: z.literal(true).optional(),
  likes: z.int().optional(),
  dislikes: z.int().optional(),
  fields: z.record(z.string(), z.unknown()).optional(),
  attachments: z.array(attachmentSchema).optional(),
  flags: z.array(z.string()).optional().describe("The reader's own."),
  reports: z.int().optional().describe('For moderators only.'),
  canReply: z.boolean(),
  canEdit: z.literal(true).optional(),
})

export const threadSchema = z.object({
  id: z.int().nullable(),
  count: z.int(),
  open: z.boolean(),
  title: z.string().nullable(),
  url: z.string().nullable(),
})

export const postedSchema = z.object({
  status: z.enum(['published', 'pending', 'unconfirmed']),
  comment: commentSchema.optional(),
})
