// What `belfry/api` needs to describe the access rules.
export { describeAccess } from './describe-access.ts';
