export { accessToken, forgetAccessToken } from './access-token.ts'
export { isLoopback, OAUTH_OPTIONS, type OAuth, readOAuth } from './grant.ts'
