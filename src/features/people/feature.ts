import type { Feature } from '../../http/index.ts'
import { deleteInBatches } from '../../platform/db/index.ts'
import { MoothallError } from '../../platform/errors/index.ts'
import type { Context } from './context.ts'
import { identifyRequest } from './routes/credentials.ts'
import { keyRoutes } from './routes/keys.ts'
import { linkRoutes } from './routes/links.ts'
import { accountLink } from './routes/navigation.ts'
import { tabRoutes } from './routes/pages.ts'
import { profileRoutes } from './routes/profile.ts'
import { securityRoutes } from './routes/security.ts'
import { signInRoutes } from './routes/sign-in.ts'
import { widgetRoutes } from './routes/widget.ts'
import { announceSetup } from './sign-in/first-admin.ts'

function checkSsoSites({ settings, sites }: Context): void {
  const id = Object.keys(settings.accounts.sso).find((each) => !sites.find(each))
  if (id === undefined) return
  throw new MoothallError('invalid_settings', `The setting "accounts.sso" names "${id}", which is not in "sites".`)
}

async function dropExpired({ db }: Context): Promise<void> {
  for (const table of ['mh_sessions', 'mh_verifications'] as const) {
    await deleteInBatches(db, table, (row) => row('expires_at', '<', Date.now()))
  }
}

export const people = {
  routes: [signInRoutes, linkRoutes, widgetRoutes, tabRoutes, profileRoutes, securityRoutes, keyRoutes].flat(),
  navigation: accountLink,
  chores: [dropExpired],
  onOpen: checkSsoSites,
  onServe: announceSetup,
  steps: { identifyRequest },
} satisfies Feature<Context>
