// What `belfry/auth` needs beyond the public names.
export { Cookies } from './cookies.ts';
export { unlessOutage } from './outage.ts';
export { JOIN_REQUEST } from './request-bound.ts';
