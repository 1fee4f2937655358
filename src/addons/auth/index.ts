// The entry `belfry/auth`.
export { AccessPolicy, type AccessQuestion } from './access/access-policy.ts';
export { resource } from './access/resource-decorator.ts';
export { AuthModule } from './auth-module.ts';
export { Identity } from './identity.ts';
export { Passwords } from './passwords/passwords.ts';
export { type User, UserProvider } from './access/user-provider.ts';
