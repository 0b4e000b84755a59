import { MAX_CONNECTIONS } from './settings.ts'

const USUAL_CONNECTIONS = 4
/** Exchange Online refuses a mailbox's fourth connection. */
const MICROSOFT_CONNECTIONS = 3
const MICROSOFT = /(^|\.)(office365\.(com|us)|outlook\.(com|cn))$/i

/** Nodemailer's own `?maxConnections=` in the address counts where there is no setting. */
export function connectionsFor({ smtp, connections }: { smtp: string; connections?: number }): number {
  const { hostname, searchParams } = new URL(smtp)
  const inAddress = Math.min(Math.floor(Number(searchParams.get('maxConnections'))), MAX_CONNECTIONS)
  const usual = MICROSOFT.test(hostname) ? MICROSOFT_CONNECTIONS : USUAL_CONNECTIONS
  return connections ?? (inAddress > 0 ? inAddress : usual)
}
