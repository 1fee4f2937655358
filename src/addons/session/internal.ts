// Internal exports for `belfry/auth`.
export { COOKIE_DEFAULTS, Cookies } from './cookies.ts';
export { type Login, LOGIN_CONTAINER, LoginCutoffs } from './login-cutoffs.ts';
export { unlessOutage } from './outage.ts';
export { JOIN_REQUEST } from './request-bound.ts';
