// What `belfry dev` needs to show errors, also for an application that does not list devtools.
export { attachErrorPageAlone } from './devtools.ts';
export { bootFailurePage, ERROR_PAGE_POLICY } from './error-page/error-page.ts';
export { isLocalRequest } from './local-request.ts';
