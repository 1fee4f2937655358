// The entry `belfry/auth`.
// Keeps the type of the event `auth.authenticate` in the declarations.
import './authentication/credentials.ts';

export { AccessPolicy, type AccessQuestion } from './access/access-policy.ts';
export type { Authenticator } from './access/authenticator.ts';
export { resource } from './access/resource-decorator.ts';
export { AuthModule } from './auth-module.ts';
export { Identity } from './identity.ts';
export { Passwords } from './passwords/passwords.ts';
export { type AccessToken, AccessTokens } from './tokens/access-tokens.ts';
export { type User, UserProvider } from './access/user-provider.ts';
