// Internal exports for `belfry/auth`.
export { Cookies } from './cookies.ts';
export { unlessOutage } from './outage.ts';
export { JOIN_REQUEST } from './request-bound.ts';
