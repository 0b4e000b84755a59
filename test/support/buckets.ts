import { inject } from 'vitest'
import { makeBucket } from './minio.js'

export const HAS_S3 = inject('s3Account') !== undefined
/** Where files can be kept on this machine. */
export const STORES = HAS_S3 ? ['a folder', 'S3'] : ['a folder']

export const emptyBucket = () => makeBucket(inject('s3Account'))
