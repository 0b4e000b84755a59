import { type Context, openInstance, type Settings, settingsSchema } from '../../app/index.ts'
import { parseSettings } from '../../platform/config/index.ts'
import { describeError, systemCode } from '../../platform/errors/index.ts'
import { examineAddress } from './address.ts'
import { examineDatabase } from './database.ts'
import type { Finding } from './finding.ts'
import { examineMail, examineMailPause } from './mail.ts'
import { examineMailboxes } from './mailboxes.ts'
import { examineRunningServer } from './running-server.ts'
import { examineStorage } from './storage.ts'

export type { Finding } from './finding.ts'

const ORDER: Finding['check'][] = ['settings', 'database', 'storage', 'mailboxes', 'mail', 'address']
const INSTANCE_CHECKS = [examineDatabase, examineStorage, examineMailboxes, examineMailPause, examineRunningServer]
const AT_FAULT: Record<string, Finding['check']> = { invalid_settings: 'settings', data_folder_unusable: 'storage' }

/** Our own errors carry their remedy. */
function failureToOpen(error: unknown): Finding {
  return { check: AT_FAULT[systemCode(error) ?? ''] ?? 'database', status: 'problem', message: describeError(error) }
}

async function examineInstance(options: unknown, settings: Settings): Promise<Finding[]> {
  let context: Context
  try {
    context = await openInstance(options)
  } catch (error) {
    const skipped = 'Storage and mailboxes were not checked, since the installation does not open.'
    return [
      failureToOpen(error),
      { check: 'mailboxes', status: 'warning', message: skipped },
      ...(await examineMail(settings)),
    ]
  }
  try {
    const findings = await examineMail(settings, context)
    for (const check of INSTANCE_CHECKS) findings.push(...(await check(context)))
    return findings
  } finally {
    await context.close()
  }
}

/** Tries everything that an installation depends on. One fault hides as few of the others as it can. */
export async function examine(readOptions: () => Promise<unknown>): Promise<Finding[]> {
  let options: unknown
  let settings: Settings
  try {
    options = await readOptions()
    settings = parseSettings(settingsSchema, options)
  } catch (error) {
    return [failureToOpen(error)]
  }
  const findings = await Promise.all([examineAddress(settings), examineInstance(options, settings)])
  return findings.flat().sort((a, b) => ORDER.indexOf(a.check) - ORDER.indexOf(b.check))
}
