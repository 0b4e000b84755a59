import type { Metadata, Sharp, SharpOptions } from 'sharp'
import { JobStopped, Subprocesses, Turns } from '../../../platform/offload/index.ts'

/** A call of one of sharp's methods. The last step of a list gives the result, as `toFile` does. */
export type Step = [method: keyof Sharp, ...parameters: unknown[]]

export interface Source {
  /** A path, or the bytes. */
  input: string | Buffer
  /** It tells whether this is HEIC, and which of its pictures is the main one. */
  header?: Metadata
  options?: SharpOptions
}

/** The picture is damaged, of an unknown kind, or too much for the decoder's time or memory. */
export class Undecodable extends Error {}

// sharp's own build reads the header of a HEIC file, but has no decoder for its pixels. heic-decode is optional.
const SOURCE = `
  function heicDecoder() {
    try {
      return require('heic-decode')
    } catch (error) {
      if (error.code !== 'MODULE_NOT_FOUND') throw error
    }
  }

  async function openHeic(sharp, decoder, path, { page, width, height }) {
    const pictures = await decoder.all({ buffer: require('node:fs').readFileSync(path) })
    try {
      const picture = pictures[page]
      if (picture.width !== width || picture.height !== height) throw new Error('Its size is not that of its header')
      const { data } = await picture.decode()
      return sharp(data, { raw: { width, height, channels: 4 }, limitInputPixels: false })
    } finally {
      pictures.dispose()
    }
  }

  async function run({ askForHeic, input, options, heic, steps }) {
    const sharp = require('sharp')
    sharp.cache(false)
    if (askForHeic) return Boolean(heicDecoder())
    const decoder = heic && heicDecoder()
    try {
      const image = decoder ? await openHeic(sharp, decoder, input, heic) : sharp(input, options)
      return { value: await steps.reduce((last, [method, ...parameters]) => last[method](...parameters), image) }
    } catch (error) {
      return { failure: String(error.message) }
    }
  }`

/** As lenient as a browser about damage. The caller has checked the number of pixels. */
const LENIENT: SharpOptions = { failOn: 'none', limitInputPixels: false }

// One picture can take a gigabyte, so all the instances in a process share one line. A child process gives the memory
// back, and leaves alone the thread pool and the settings of a host's own sharp.
const turns = new Turns({ atOnce: 1, maxWaiting: 200 })
const processes = new Subprocesses({ title: 'moothall images', source: SOURCE, timeLimitMs: 60_000, idleMs: 1000 })

/** Opens a picture with sharp, and takes it through `steps`. */
export async function decode<Result>({ input, header, options }: Source, steps: Step[]): Promise<Result> {
  const heic = header?.compression === 'hevc' && {
    page: header.pagePrimary ?? 0,
    width: header.width,
    height: header.height,
  }
  const job = { input, options: { ...LENIENT, ...options }, heic, steps }
  const { value, failure } = await turns
    .take(() => processes.run<{ value: Result; failure?: string }>(job))
    .catch((error) => {
      throw error instanceof JobStopped ? new Undecodable(error.message) : error
    })
  if (failure !== undefined) throw new Undecodable(failure)
  return value
}

export function readHeader(input: Source['input']): Promise<Metadata> {
  return decode({ input }, [['metadata']])
}

/** For `catch`: gives nothing where the fault is the picture's, and not the server's. */
export function unlessUndecodable(error: unknown): undefined {
  if (!(error instanceof Undecodable)) throw error
}

export function hasHeicDecoder(): Promise<boolean> {
  return turns.take(() => processes.run({ askForHeic: true }))
}
