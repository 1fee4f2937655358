// What `belfry/api` needs to describe the access rules.
// The import adds the sections `auth` and `session` to the type `Config`.
import './auth-module.ts';

export { describeAccess } from './describe-access.ts';
