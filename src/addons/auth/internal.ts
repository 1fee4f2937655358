// What `belfry/api` needs to describe the access rules.
// The import adds the sections `auth` and `session` to the type `Config`.
import './auth-module.ts';

export { describeAccess } from './describe-access.ts';
// A program that has only `belfry/api` gets the types of the config sections `auth` and `session` through this.
export type { AuthModule } from './auth-module.ts';
